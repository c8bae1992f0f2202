import { receiptFigures } from './receipts.ts';
import type { RunRecord, SubscriptionEvent, SubscriptionRecord } from './record.ts';
import { traceFigures } from './trace.ts';

function count(subscriptions: SubscriptionRecord[], wanted: SubscriptionEvent['type']): number {
  return subscriptions.reduce(
    (sum, { events }) => sum + events.filter(({ type }) => type === wanted).length,
    0,
  );
}

export function figuresOf(record: RunRecord) {
  const { triggers, subscriptions, latecomers, recoveries, peers } = record;
  const granted = subscriptions.filter(({ isGranted }) => isGranted);
  const recovering = granted.filter(({ canRecover }) => canRecover);
  const plain = granted.filter(({ canRecover }) => !canRecover);
  return {
    triggers: triggers.length,
    retriedTriggers: triggers.filter(({ isRetried }) => isRetried).length,
    subscriptions: granted.length,
    forbiddenSubscriptions: subscriptions.length - granted.length,
    deliveries: count(granted, 'publish'),
    revokedSigned: count(
      granted.filter(({ name }) => name.includes('(signed)')),
      'refused',
    ),
    revokedOnSubscribe: count(
      granted.filter(({ name }) => name.includes('(on subscribe)')),
      'refused',
    ),
    sseDeliveries: count(
      granted.filter(({ name }) => name.includes('(SSE)')),
      'publish',
    ),
    exceptingTriggers: triggers.filter(({ exceptClient }) => exceptClient).length,
    latecomers: latecomers.length,
    stockClientRecoveries: recoveries,
    revokedSubscriptions: count(granted, 'refused'),
    socketIoRefetches: count(recovering, 'refetch'),
    plainRefetches: count(plain, 'refetch'),
    ...receiptFigures(record),
    ...traceFigures(record),
    signals: peers?.signals ?? 0,
    joinsSeen: peers?.joins ?? 0,
    memberListChecks: peers?.settlings ?? 0,
  };
}
