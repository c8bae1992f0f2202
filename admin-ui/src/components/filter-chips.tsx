import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { shorten } from '../lib/format.ts';
import { useUrlState } from '../lib/url-state.ts';

/** Shows filters that a link has set and that have no control of their own, so that none works unseen. */
export function FilterChips({ names }: { names: readonly string[] }): ReactNode {
  const { pick, filter } = useUrlState();
  return Object.entries(pick(names)).map(([name, value = '']) => (
    <button
      key={name}
      className="button chip"
      title="Remove this filter"
      onClick={() => filter({ [name]: undefined })}
    >
      <span>
        {name}: {shorten(value, 60)}
      </span>
      <X />
    </button>
  ));
}
