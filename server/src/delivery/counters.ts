/** What this node has read and delivered since it started. Plain numbers, so that counting costs the hot path nothing. */
export class DeliveryCounters {
  /** Records of the log, read since the node first caught up. */
  records = 0;
  /** The triggers among them. */
  readonly outcomes = { accepted: 0, invalid: 0, duplicate: 0, expired: 0 };
  /** Publishes, the replayed ones included. */
  deliveries = 0;
  /** Publishes that came from history. */
  replays = 0;
  /** Publishes that `except_client` left out. */
  excepted = 0;
  /** Subscriptions that began with the latest triggers. */
  startsWithLast = 0;
  recoveries = 0;
  failedRecoveries = 0;
  /** How often records were lost or passed over, so that every subscription was ended. */
  historyLosses = 0;
  /** Frames that wait now. */
  framesQueued = 0;
  framesSent = 0;
  /** Frames that still waited when their connection ended. */
  framesDropped = 0;
}
