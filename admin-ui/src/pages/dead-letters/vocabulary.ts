import type { BulkAction, DeadLetterFilter, DeadLetterSource } from '@roomcast/shared/api';
import { Archive, RotateCw, Trash2, type LucideIcon } from 'lucide-react';
import { humanize } from '../../lib/format.ts';

export const FILTERS: (keyof DeadLetterFilter)[] = [
  'text',
  'message_id',
  'source',
  'origin',
  'category',
  'error',
  'header',
  'older_than',
  'newer_than',
];

export const SOURCE_NAMES: Record<DeadLetterSource, string> = {
  trigger: 'Trigger',
  webhook: 'Webhook',
  queue: 'Queue',
};

/** An exception's class goes without its namespace, and otherwise stays as it is written. */
export function categoryName(category: string): string {
  return /[A-Z]/.test(category) ? category.replace(/^(\w+\.)+(?=\w)/, '') : humanize(category);
}

interface ActionWords {
  verb: string;
  doing: string;
  did: string;
  effect: string;
  icon: LucideIcon;
}

export const ACTIONS: Record<BulkAction, ActionWords> = {
  retry: {
    verb: 'Retry',
    doing: 'Retrying',
    did: 'Retried',
    effect: 'Each goes back, unchanged, to where it came from. One that fails again is listed again.',
    icon: RotateCw,
  },
  archive: {
    verb: 'Archive',
    doing: 'Archiving',
    did: 'Archived',
    effect:
      'Each is written to an archive file in the data folder, from which it can be imported again, and leaves this list.',
    icon: Archive,
  },
  discard: {
    verb: 'Discard',
    doing: 'Discarding',
    did: 'Discarded',
    effect: 'Discarding is for good. Archive instead to keep a copy.',
    icon: Trash2,
  },
};
