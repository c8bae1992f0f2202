import { Fragment, useEffect, useId, type ReactNode } from 'react';
import { formatAge, formatCount, formatDate } from '../lib/format.ts';
import { Badge } from './tone.tsx';

interface Titled {
  title: string;
  actions?: ReactNode;
  children: ReactNode;
}

interface PageProps extends Titled {
  lead: string;
  /** How many rows the page's list has in all. */
  count?: number;
}

export function Page({ title, lead, count, actions, children }: PageProps): ReactNode {
  useEffect(() => {
    document.title = `${title} · Roomcast`;
  }, [title]);
  return (
    <div className="page stack">
      <header className="page-head">
        <div>
          <div className="row">
            <h1>{title}</h1>
            {count !== undefined && <Badge tone="accent">{formatCount(count)}</Badge>}
          </div>
          <p className="muted">{lead}</p>
        </div>
        {actions && <div className="row">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

export function Card({ title, actions, children }: Titled): ReactNode {
  const id = useId();
  return (
    <section className="card" aria-labelledby={id}>
      <header className="card-bar row">
        <h2 id={id}>{title}</h2>
        {actions && <div className="row push">{actions}</div>}
      </header>
      {children}
    </section>
  );
}

/** A titled part of a drawer. */
export function Section({ title, count, actions, children }: Titled & { count?: number }): ReactNode {
  return (
    <section className="stack tight" aria-label={title}>
      <div className="row">
        <h3>{title}</h3>
        {count !== undefined && <Badge>{formatCount(count)}</Badge>}
        {actions && <div className="row push">{actions}</div>}
      </div>
      {children}
    </section>
  );
}

/** Names and values. A fact without a value is left out. */
export function Facts({ facts }: { facts: [name: string, value: ReactNode][] }): ReactNode {
  return (
    <dl className="facts">
      {facts
        .filter(([, value]) => value != null)
        .map(([name, value]) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}

export function Ago({ time }: { time: string }): ReactNode {
  return (
    <time className="nowrap" dateTime={time} title={formatDate(time)}>
      {formatAge(Date.now() - Date.parse(time))}
    </time>
  );
}
