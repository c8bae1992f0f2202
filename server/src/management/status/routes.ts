import * as schemas from '@roomcast/shared/api';
import { answerOf, clusterAnswerOf, pageOf, pageQuery } from '@roomcast/shared/api';
import { z } from 'zod';
import { pageThrough, windowOf } from '../api/paging.ts';
import type { Operations } from '../operations.ts';
import type { Charts } from './charts.ts';
import type { Vitals } from './vitals.ts';

export function addStatusRoutes(ops: Operations, vitals: Vitals, charts: Charts): void {
  const { api, health, queues, alerts, cluster } = ops;

  api.route({
    method: 'get',
    path: '/health',
    summary: 'Show the health of each component, on all nodes',
    access: 'viewer',
    answer: clusterAnswerOf(schemas.health),
    handle: () => health.everywhere(),
  });
  api.route({
    method: 'get',
    path: '/nodes',
    summary: 'List the nodes, oldest first',
    access: 'viewer',
    query: pageQuery,
    answer: pageOf(schemas.nodeStatus),
    async handle({ query }) {
      const window = windowOf(query, 'nodes');
      const { data, meta } = await vitals.nodes();
      return pageThrough(data, window, (node) => [Date.parse(node.started_at), node.id], meta.missing_nodes);
    },
  });
  api.route({
    method: 'get',
    path: '/queues',
    summary: "List each node's lag behind the log, and the depth of the queues",
    access: 'viewer',
    query: pageQuery,
    answer: pageOf(schemas.queue),
    async handle({ query }) {
      const window = windowOf(query, 'queues');
      const kinds = schemas.queue.shape.kind.options;
      return pageThrough(
        await queues.list(),
        window,
        ({ kind, name, node }) => [kinds.indexOf(kind), `${name} ${node ?? ''}`],
        cluster.silent,
      );
    },
  });
  api.route({
    method: 'get',
    path: '/alerts',
    summary: 'List the active alerts',
    access: 'viewer',
    answer: answerOf(z.array(schemas.alert)),
    handle: async () => ({ data: await alerts.list() }),
  });
  api.route({
    method: 'get',
    path: '/series',
    summary: "Give the cluster's figures for the last 15 minutes",
    access: 'viewer',
    answer: answerOf(schemas.series),
    handle: () => ({ data: charts.series }),
  });
}
