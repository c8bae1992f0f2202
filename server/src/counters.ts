/** What this node has done since it started. Plain numbers, so that counting costs the hot path nothing. */
export class Counters {
  readonly startedAt = new Date();
  /** Records of the log, read since the node first caught up. */
  records = 0;
  triggers = 0;
  invalidTriggers = 0;
  duplicateTriggers = 0;
  expiredTriggers = 0;
  /** Publishes, the replayed ones included. */
  deliveries = 0;
  /** Publishes that came from history. */
  replays = 0;
  recoveries = 0;
  failedRecoveries = 0;
  framesReceived = 0;
  /** Frames that wait now. */
  framesQueued = 0;
  framesSent = 0;
  /** Frames that still waited when their connection ended. */
  framesDropped = 0;
  readonly verdicts = { admitted: 0, denied: 0, unavailable: 0 };
}
