import type { ReactNode } from 'react';
import { MAX_PAGE_SIZE } from '../api/constants.ts';
import { usePolled } from '../api/queries.ts';

const NODES_POLL_MS = 30_000;

/** A node by its host name. Workers share a host, so the id follows. One that is gone has only its id. */
export function NodeName({ id }: { id: string }): ReactNode {
  const nodes = usePolled('GET /nodes', {
    everyMs: NODES_POLL_MS,
    staleMs: NODES_POLL_MS,
    query: { limit: String(MAX_PAGE_SIZE) },
  }).data?.data;
  const host = nodes?.find((node) => node.id === id)?.hostname;
  if (host === undefined) return id;
  return (
    <>
      {host} <span className="muted small">{id}</span>
    </>
  );
}
