import type { Session } from '@roomcast/amqp';
import type { Settings } from '../../gateway/settings/settings.ts';
import { logNames } from '../../log/topology.ts';
import { ACCESS_REFUSED, objectionTo, type Objection } from './broker-permissions.ts';
import { failure, ok, warning, type Finding } from './finding.ts';

const RECREATE = 'delete it, and a node creates it anew; or choose another ROOMCAST_PREFIX';

/** AMQP tells how something was declared only by refusing to declare it otherwise. */
function differs(objection: Objection | undefined, argument: string): boolean {
  return objection?.message.includes(`inequivalent arg '${argument}'`) ?? false;
}

async function checkStream(session: Session, name: string): Promise<Finding> {
  if (!(await session.check((channel) => channel.checkQueue(name)))) {
    return ok(`${name} does not exist yet; the first node creates it`);
  }
  // Any other kind of queue refuses the offset, and so hands out no message.
  const objection = await objectionTo(session, async (channel) => {
    await channel.prefetch(1);
    await channel.consume(name, () => {}, { arguments: { 'x-stream-offset': 'next' } });
  });
  return objection ? failure(`${name} is a queue, not a stream`, RECREATE) : ok(`${name} is a stream`);
}

async function redeclare(
  session: Session,
  name: string,
  type: string,
): Promise<Objection | 'absent' | undefined> {
  if (!(await session.check((channel) => channel.checkExchange(name)))) return 'absent';
  return objectionTo(session, (channel) => channel.assertExchange(name, type, { durable: true }));
}

async function checkOwnExchange(session: Session, name: string, type: string): Promise<Finding[]> {
  const objection = await redeclare(session, name, type);
  if (objection === undefined || objection === 'absent') return [];
  return [warning(`${name} exists, but not as a plain durable ${type} exchange`, RECREATE)];
}

async function checkLegacyExchange(session: Session, name: string): Promise<Finding> {
  const objection = await redeclare(session, name, 'direct');
  if (objection === undefined) return ok(`${name} is durable`);
  if (objection === 'absent') {
    return ok(
      `${name} does not exist yet; the first node creates it durable, so start high-templar first if it is to run too`,
    );
  }
  if (objection.code === ACCESS_REFUSED) return ok(`${name} exists, and is left to whoever declares it`);
  if (!differs(objection, 'durable')) {
    const advice = 'Roomcast binds it with the key "*"; make sure that this gets every trigger';
    return warning(`${name} is not a plain direct exchange`, advice);
  }
  return warning(
    `${name} is not durable: when RabbitMQ restarts, triggers sent to it are lost until it is declared again`,
    'once high-templar is gone for good, delete the exchange; a node creates it durable (docs/migrating.md)',
  );
}

/** Looks at what exists of the log. It creates nothing. */
export async function checkTopology(session: Session, settings: Settings): Promise<Finding[]> {
  const { stream, triggers, markers, legacy } = logNames(settings);
  const findings = [
    await checkStream(session, stream),
    ...(await checkOwnExchange(session, triggers, 'fanout')),
    ...(await checkOwnExchange(session, markers, 'direct')),
    await checkLegacyExchange(session, legacy),
  ];
  for (const queue of settings.watchQueues) {
    if (await session.check((channel) => channel.checkQueue(queue))) continue;
    findings.push(warning(`the queue ${queue} does not exist`, 'mend ROOMCAST_WATCH_QUEUES'));
  }
  return findings;
}
