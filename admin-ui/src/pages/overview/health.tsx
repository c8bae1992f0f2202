import type { Alert, Level, Overview } from '@roomcast/shared/api';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useLinkState } from '../../api/live.ts';
import { Ago } from '../../components/layout.tsx';
import { Badge, Status, ToneIcon, type Tone } from '../../components/tone.tsx';
import { countOf, humanize } from '../../lib/format.ts';

const HEADLINES: Record<Level, string> = {
  ok: 'Everything is healthy',
  warning: 'Needs attention',
  critical: 'Needs attention now',
};

const ORDER: Record<Level, number> = { critical: 0, warning: 1, ok: 2 };

const ALERT_PAGES: Partial<Record<Alert['kind'], string>> = {
  'dead-letters': '/dead-letters',
  'queue-depth': '/queues',
  'log-lag': '/queues',
};

function worstLevel({ health, alerts, missing_nodes }: Overview): Level {
  const levels = [health.status, ...alerts.map(({ level }) => level)];
  if (levels.includes('critical')) return 'critical';
  return levels.includes('warning') || missing_nodes.length > 0 ? 'warning' : 'ok';
}

function summarize({ health, alerts, nodes, missing_nodes }: Overview): string {
  const unwell = health.components.filter(({ status }) => status !== 'ok').length;
  const ready = nodes.filter(({ state }) => state === 'ready').length;
  return [
    `${ready} of ${countOf(nodes.length + missing_nodes.length, 'node')} ready`,
    unwell > 0 ? `${countOf(unwell, 'component')} in trouble` : 'all components working',
    alerts.length > 0 ? countOf(alerts.length, 'active alert') : 'no active alerts',
  ].join(' · ');
}

function AlertRow({ alert }: { alert: Alert }): ReactNode {
  const page = ALERT_PAGES[alert.kind];
  return (
    <li>
      <Badge tone={alert.level}>{humanize(alert.level)}</Badge>
      <p>{alert.message}</p>
      <span className="muted wide-only">
        <Ago time={alert.since} />
      </span>
      {page && <Link href={page}>Inspect</Link>}
    </li>
  );
}

export function HealthCard({ overview }: { overview: Overview }): ReactNode {
  // Without the link, a green card would be a guess.
  const isKnown = useLinkState().name !== 'lost';
  const level = worstLevel(overview);
  const toneOf = (status: Level): Tone => (isKnown ? status : 'neutral');
  const components = overview.health.components.toSorted((a, b) => ORDER[a.status] - ORDER[b.status]);
  // A component in trouble says all that its alert would.
  const alerts = overview.alerts.filter(
    ({ id }) => !components.some(({ name, status }) => status !== 'ok' && id === `health:${name}`),
  );
  return (
    <section className="card" aria-label="Health">
      <div className="verdict" data-tone={toneOf(level)}>
        <ToneIcon tone={toneOf(level)} />
        <div>
          <h2 aria-live="polite">{isKnown ? HEADLINES[level] : 'Health unknown'}</h2>
          <p className="muted small">
            {!isKnown && 'Last seen: '}
            {summarize(overview)}
          </p>
        </div>
      </div>
      {alerts.length > 0 && (
        <ul className="alerts" aria-label="Active alerts">
          {alerts.map((alert) => (
            <AlertRow key={alert.id} alert={alert} />
          ))}
        </ul>
      )}
      <ul className="components" aria-label="Components">
        {components.map(({ name, status, detail, advice, hosts }) => (
          <li key={name} data-tone={status}>
            <Status tone={toneOf(status)}>
              <strong>{humanize(name)}</strong>
              <span className={status === 'ok' ? 'visually-hidden' : undefined}>{status}</span>
              {status !== 'ok' && <span className="muted">on {hosts.join(', ')}</span>}
            </Status>
            <p className={status === 'ok' ? 'muted small' : undefined}>{detail}</p>
            {advice && <p className="muted">Next: {advice}.</p>}
          </li>
        ))}
      </ul>
    </section>
  );
}
