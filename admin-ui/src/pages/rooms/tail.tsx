import './tail.css';
import type { TailedTrigger } from '@roomcast/shared/api';
import { Pause, Play, Radio } from 'lucide-react';
import { memo, useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { useWatch } from '../../api/live.ts';
import { Coloured, RoomChips } from '../../components/json.tsx';
import { Section } from '../../components/layout.tsx';
import { Placeholder } from '../../components/states.tsx';
import { Badge, Notice } from '../../components/tone.tsx';
import { countOf, formatClock } from '../../lib/format.ts';
import { links } from '../../lib/links.ts';

const MOST_KEPT = 100;

const Entry = memo(function Entry({ trigger, room }: { trigger: TailedTrigger; room: string }): ReactNode {
  return (
    <li>
      <div className="row muted small">
        <time dateTime={trigger.at} title={`Position ${trigger.position}`}>
          {formatClock(trigger.at)}
        </time>
        {trigger.key !== room && (
          <>
            sent to <RoomChips json={trigger.key} />
          </>
        )}
        {trigger.except_client !== undefined && (
          <span>
            not for client <code>{trigger.except_client}</code>
          </span>
        )}
        {trigger.truncated && <Badge>cut short</Badge>}
        <Link className="push" href={links.trigger(trigger.position)}>
          {trigger.id ?? 'Trace it'}
        </Link>
      </div>
      <code>
        <Coloured text={trigger.data} />
      </code>
    </li>
  );
});

export function LiveTail({ room }: { room: string }): ReactNode {
  const [isPaused, setPaused] = useState(false);
  const [{ key, triggers, skipped }, setSeen] = useState({
    key: room,
    triggers: [] as TailedTrigger[],
    skipped: 0,
  });

  const refusal = useWatch({ tail: isPaused ? undefined : room }, ({ tail }) => {
    if (!tail || isPaused) return;
    setSeen((seen) => ({
      key: tail.key,
      triggers: [...tail.triggers.toReversed(), ...seen.triggers].slice(0, MOST_KEPT),
      skipped: seen.skipped + tail.skipped,
    }));
  });

  const toggle = (
    <button className="button" onClick={() => setPaused(!isPaused)}>
      {isPaused ? <Play /> : <Pause />}
      {isPaused ? 'Resume' : 'Pause'}
    </button>
  );
  return (
    <Section title="Live tail" actions={toggle}>
      {refusal && <Notice tone="critical">{refusal}</Notice>}
      <ol className="lines tail" tabIndex={0} aria-label="Triggers, newest first">
        {triggers.map((trigger) => (
          <Entry key={trigger.position} trigger={trigger} room={key} />
        ))}
        {triggers.length === 0 && (
          <li>
            <Placeholder icon={Radio} tone="accent" title={isPaused ? 'Paused' : 'Listening'}>
              Triggers that reach this room appear here, newest first.
            </Placeholder>
          </li>
        )}
      </ol>
      {skipped > 0 && (
        <p className="muted small">
          This room is busy, so this is a sample: {countOf(skipped, 'trigger')} not shown.
        </p>
      )}
    </Section>
  );
}
