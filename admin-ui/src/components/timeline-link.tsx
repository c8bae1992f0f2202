import { History } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { links } from '../lib/links.ts';

/** Leads to a user's time line, from a row whose own link leads elsewhere. */
export function TimelineLink({ user }: { user: string | null }): ReactNode {
  if (user === null) return null;
  return (
    <Link className="icon-link" href={links.user(user)} aria-label="Time line" title="This user’s time line">
      <History />
    </Link>
  );
}
