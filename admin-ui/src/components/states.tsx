import type { UseQueryResult } from '@tanstack/react-query';
import { CloudAlert, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { Notice, type Tone } from './tone.tsx';

interface PlaceholderProps {
  icon: LucideIcon;
  tone?: Tone;
  title: string;
  action?: ReactNode;
  children: ReactNode;
}

/** Stands where there is nothing to show, and says why. */
export function Placeholder({
  icon: Icon,
  tone = 'neutral',
  title,
  action,
  children,
}: PlaceholderProps): ReactNode {
  return (
    <div className="placeholder" data-tone={tone} role={tone === 'critical' ? 'alert' : undefined}>
      <Icon />
      <strong>{title}</strong>
      <p className="muted">{children}</p>
      {action}
    </div>
  );
}

export function Loading(): ReactNode {
  return (
    <div className="skeleton" role="status" aria-label="Loading">
      {Array.from({ length: 5 }, (_, line) => (
        <i key={line} />
      ))}
    </div>
  );
}

export function Failure({ error, retry }: { error: Error; retry: () => unknown }): ReactNode {
  const action = (
    <button className="button" onClick={retry}>
      Try again
    </button>
  );
  return (
    <Placeholder icon={CloudAlert} tone="critical" title="This could not be loaded" action={action}>
      {error.message}
    </Placeholder>
  );
}

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}

/** Shows a query's loading and error states. Data that could not be renewed stays, marked as old. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>): ReactNode {
  if (query.data === undefined) {
    return query.error ? <Failure error={query.error} retry={() => query.refetch()} /> : <Loading />;
  }
  return (
    <>
      {query.error && <Notice tone="warning">This may be out of date. {query.error.message}</Notice>}
      {children(query.data)}
    </>
  );
}
