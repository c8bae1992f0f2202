import type { Alert } from '@roomcast/shared/api';
import type { News } from './throttle.ts';

export interface Message {
  /** One line. */
  readonly subject: string;
  readonly text: string;
}

const ADVICE: Record<Alert['kind'], string> = {
  'dead-letters': "Each one's reason says how to mend it: see the dashboard, or roomcast dead-letters list.",
  'queue-depth': "Check that the queue's consumer runs and keeps up.",
  'log-lag': "Check that node's CPU and its link to RabbitMQ.",
  'broker-away': 'Triggers are refused until it is back. Check RabbitMQ and its alarms.',
};

const RECOVERIES: Record<Alert['kind'], string> = {
  'dead-letters': 'The dead letters are within their limits again',
  'queue-depth': 'The queue is within its limits again',
  'log-lag': 'Every node has caught up with the log',
  'broker-away': 'RabbitMQ is back',
};

function headline({ alert, isRecovery }: News): string {
  return isRecovery ? `recovered: ${RECOVERIES[alert.kind]}` : `${alert.level}: ${alert.message}`;
}

function detail({ alert, isRecovery }: News): string {
  return isRecovery ? `The last alert was: ${alert.message}` : `Since ${alert.since}. ${ADVICE[alert.kind]}`;
}

/** All that is due goes into one message, with the first as its subject. */
export function writeMessage(clusterName: string, news: readonly News[]): Message {
  const titles = news.map((item) => `${clusterName} ${headline(item)}`.replace(/\s+/g, ' '));
  return {
    subject: `${titles[0]}${news.length > 1 ? ` (and ${news.length - 1} more)` : ''}`,
    text: news.map((item, index) => `${titles[index]}\n${detail(item)}`).join('\n\n'),
  };
}
