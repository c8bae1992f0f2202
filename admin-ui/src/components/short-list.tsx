import { useState, type ReactNode } from 'react';
import { formatCount } from '../lib/format.ts';

interface ShortListProps<Item> {
  items: Item[];
  /** How many there are, if the gateway sent only some. */
  total?: number;
  empty: string;
  children: (item: Item) => ReactNode;
}

const SHOWN_AT_FIRST = 8;

/** A list inside a drawer, folded so that what follows it stays in reach. */
export function ShortList<Item>({
  items,
  total = items.length,
  empty,
  children,
}: ShortListProps<Item>): ReactNode {
  const [isUnfolded, setUnfolded] = useState(false);
  if (items.length === 0) return <p className="muted small">{empty}</p>;
  const shown = isUnfolded ? items : items.slice(0, SHOWN_AT_FIRST);
  return (
    <ul className="lines">
      {shown.map((item, index) => (
        <li key={index} className="row">
          {children(item)}
        </li>
      ))}
      {shown.length < items.length && (
        <li>
          <button className="text-button" onClick={() => setUnfolded(true)}>
            Show {formatCount(items.length - shown.length)} more
          </button>
        </li>
      )}
      {shown.length === items.length && total > items.length && (
        <li className="muted">{formatCount(total - items.length)} more are not listed.</li>
      )}
    </ul>
  );
}
