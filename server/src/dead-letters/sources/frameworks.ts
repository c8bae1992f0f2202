// What messaging frameworks write into a failed message's headers when they move it to their error queue.
import { unescape } from 'node:querystring';

export type Headers = Readonly<Record<string, unknown>>;

export interface ConsumerFailure {
  readonly framework: string;
  /** Matches the names of the headers that tell of the failure. */
  readonly faultHeaders: RegExp;
  /** That of the consumer that failed. */
  readonly queue?: string;
  /** Whether that is only what the routing key suggests. */
  readonly isQueueFromKey?: boolean;
  readonly routingKey?: string;
  /** The exception's class. */
  readonly type?: string;
  readonly message?: string;
  readonly stackTrace?: string;
  readonly failedAt?: number;
}

/** How a message reached its error queue. */
interface Arrival {
  readonly errorQueue?: string;
  readonly routingKey?: string;
}

type Read = (name: string) => string | undefined;
type Reader = (read: Read, arrival: Arrival) => ConsumerFailure | undefined;

/** A trace's exceptions are looked for in this much of it. */
const SEARCHED_LENGTH = 100_000;
/** A class with its namespace, perhaps a code in brackets, and the rest of its line. */
const DOTNET_EXCEPTION =
  /(?:^|: |---> )(?:\(Inner Exception #\d+\) )?([A-Za-z_]\w{0,99}\.[\w.+`]{1,300})(?: \(\w{1,20}\))?(?=: (.{0,2000})|$)/gm;

export function headerText(headers: Headers, name: string): string | undefined {
  const value = headers[name];
  return typeof value === 'string' || Buffer.isBuffer(value) ? value.toString() : undefined;
}

/** The address is like rabbitmq://host/vhost/name?options, and names the queue apart if its exchange is not its namesake. */
function queueOfAddress(address = ''): string | undefined {
  if (!URL.canParse(address)) return undefined;
  const { pathname, searchParams } = new URL(address);
  return searchParams.get('queue') ?? unescape(pathname.split('/').at(-1)!);
}

const massTransit: Reader = (read, { errorQueue = '', routingKey }) => {
  const [reason, type] = [read('MT-Reason'), read('MT-Fault-ExceptionType')];
  const address = read('MT-Fault-InputAddress');
  if (!reason && !type && !address) return undefined;
  const isSkipped = !type && errorQueue.endsWith('_skipped');
  return {
    framework: 'MassTransit',
    faultHeaders: /^MT-(Reason$|Fault-(?!Address$))/,
    // Older versions write no address, and none does for a message that was skipped.
    queue: queueOfAddress(address) ?? /^(.+)_(?:error|skipped)$/.exec(errorQueue)?.[1],
    routingKey,
    type: isSkipped ? 'skipped' : type,
    message: isSkipped ? 'no consumer of that queue takes its type' : read('MT-Fault-Message'),
    stackTrace: read('MT-Fault-StackTrace'),
    failedAt: Date.parse(read('MT-Fault-Timestamp') ?? ''),
  };
};

const nServiceBus: Reader = (read) => {
  const queue = read('NServiceBus.FailedQ');
  if (!queue) return undefined;
  const time = read('NServiceBus.TimeOfFailure') ?? '';
  return {
    framework: 'NServiceBus',
    faultHeaders: /^NServiceBus\.(FailedQ$|TimeOfFailure$|ExceptionInfo\.|(FL)?Retries(\.Timestamp)?$)/,
    // Old versions add the machine's name.
    queue: queue.split('@')[0],
    type: read('NServiceBus.ExceptionInfo.ExceptionType'),
    message: read('NServiceBus.ExceptionInfo.Message'),
    stackTrace: read('NServiceBus.ExceptionInfo.StackTrace'),
    failedAt: Date.parse(time.replace(/^(\S{10}) (\S{8}):(\d{3})\d* Z$/, '$1T$2.$3Z')),
  };
};

/** Its one text holds the exception of each delivery, perhaps inside an AggregateException. */
const rebus: Reader = (read) => {
  const [queue, details] = [read('rbs2-source-queue'), read('rbs2-error-details')];
  if (!queue) return undefined;
  const failure = { framework: 'Rebus', faultHeaders: /^rbs2-(source-queue|error-details)$/, queue };
  for (const [, type, line] of (details ?? '').slice(0, SEARCHED_LENGTH).matchAll(DOTNET_EXCEPTION)) {
    if (type !== 'System.AggregateException')
      return { ...failure, type, message: line?.split(' ---> ')[0], stackTrace: details };
  }
  return { ...failure, message: details?.split(/\r?\n/, 1)[0], stackTrace: details };
};

/** Its message is that of the first cause, since the outer exception only says that the listener failed. */
const springAmqp: Reader = (read) => {
  const [stackTrace, routingKey] = [read('x-exception-stacktrace'), read('x-original-routingKey')];
  const message = read('x-exception-message');
  if (stackTrace === undefined && (message === undefined || routingKey === undefined)) return undefined;
  const queue = read('x-original-queue');
  // Spring names no queue. Only in the default exchange does a routing key tell it.
  const isQueueFromKey = !queue && read('x-original-exchange') === '';
  const start = stackTrace?.slice(0, SEARCHED_LENGTH) ?? '';
  return {
    framework: 'Spring AMQP',
    faultHeaders: /^x-(exception-(stacktrace|message)|original-(exchange|routingKey|queue))$/,
    queue: isQueueFromKey ? routingKey : queue,
    isQueueFromKey,
    routingKey,
    type: (/^Caused by: ([\w.$]+)/m.exec(start) ?? /^([\w$]+\.[\w.$]+)/.exec(start))?.[1],
    message,
    stackTrace,
  };
};

export function consumerFailure(headers: Headers, arrival: Arrival = {}): ConsumerFailure | undefined {
  const read: Read = (name) => headerText(headers, name);
  for (const reader of [massTransit, nServiceBus, rebus, springAmqp]) {
    const failure = reader(read, arrival);
    if (failure) return failure;
  }
  return undefined;
}

/** What the messages of one error have in common: the first line, with # for each id and number. */
export function errorPattern(message = ''): string {
  const [line = ''] = message.slice(0, 1000).trim().split(/\r?\n/, 1);
  const pattern = line.replace(/\b[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\b|\b(0x)?[\da-f]{12,}\b|\d+/gi, '#');
  return (
    Buffer.from(pattern.slice(0, 200).replace(/\p{Cc}/gu, ' '))
      .toString()
      .trim() || '(no message)'
  );
}
