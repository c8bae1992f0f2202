import type { Webhook } from '../webhooks/webhook.ts';
import type { Changes, Report, Roster } from './roster.ts';

/** Gives the webhooks for some changes. The same `id` and `at` give the same webhooks on every node. */
export type ToWebhooks = (changes: Changes, id: string, at: number) => Webhook[];

/** Keeps the roster beyond the life of a node, and turns its changes into webhooks. */
export interface PresenceJournal {
  readonly roster: Roster;
  /** Whether reports can be appended and the roster is current. */
  readonly isOpen: boolean;
  /** Set when the journal may lack some of this node's users. The reporter clears it. */
  wantsEveryone: boolean;
  /** If it rejects, the report may have been taken all the same. */
  append(report: Report): void | Promise<void>;
  /** Called often: does what is due. Never rejects. */
  work?(): Promise<void>;
}
