import type { Overview } from '@roomcast/shared/api';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { MAX_PAGE_SIZE } from '../../api/constants.ts';
import { useWatch } from '../../api/live.ts';
import { queryClient } from '../../api/queries.ts';
import { request } from '../../api/request.ts';
import { mergePoints } from './points.ts';

const KEY = ['overview'];

async function fetchOverview(): Promise<Overview> {
  const [health, alerts, nodes, series] = await Promise.all([
    request('GET /health'),
    request('GET /alerts'),
    request('GET /nodes', { query: { limit: String(MAX_PAGE_SIZE) } }),
    request('GET /series'),
  ]);
  return {
    health: health.data,
    alerts: alerts.data,
    nodes: nodes.data,
    missing_nodes: nodes.meta.missing_nodes,
    points: series.data.points,
  };
}

/** The history comes over HTTP (again after an outage, or when the tab is shown), and the live link extends it. */
export function useOverview(): UseQueryResult<Overview> {
  useWatch({ overview: true }, ({ overview }) => {
    if (!overview) return;
    queryClient.setQueryData<Overview>(
      KEY,
      (known) => known && { ...overview, points: mergePoints(known.points, overview.points) },
    );
  });
  return useQuery({ queryKey: KEY, queryFn: fetchOverview, structuralSharing: false });
}
