// The parts of a trigger that fit on a line, for the list and for a user's time line.
import type { TriggerSummary } from '@roomcast/shared/api';
import type { ReactNode } from 'react';
import { Coloured, RoomChips } from '../../components/json.tsx';
import { formatCount, shorten } from '../../lib/format.ts';

interface Props {
  trigger: TriggerSummary;
}

export function TriggerName({ trigger: { id } }: Props): ReactNode {
  return id === null ? <span className="muted">No id</span> : shorten(id, 80);
}

export function Preview({ trigger: { preview, error } }: Props): ReactNode {
  if (error !== null) return <span className="one-line muted">{error}</span>;
  return (
    <code className="one-line muted">
      <Coloured text={shorten(preview, 200)} />
    </code>
  );
}

export function FirstRoom({ trigger: { room_keys: keys } }: Props): ReactNode {
  const [first] = keys;
  if (first === undefined) return null;
  return (
    <span className="row first-room">
      <RoomChips json={first} />
      {keys.length > 1 && <span className="muted small">and {formatCount(keys.length - 1)} more</span>}
    </span>
  );
}
