import { answerOf, clusterAnswerOf, pageOf, pageQuery } from '@roomcast/shared/api';
import * as schemas from '@roomcast/shared/api';
import { Registry } from 'prom-client';
import { z } from 'zod';
import type { StatusSources } from '../../operations/status.ts';
import { pageThrough, windowOf } from '../../operations/views/paging.ts';
import type { Api } from '../api/api.ts';

export function addStatusRoutes(api: Api, sources: StatusSources): void {
  const { cluster, health, sampler, charts, queues, alerts, scrape } = sources;

  api.router.get('/metrics', api.guard.allow('viewer', 'admin'), async (_, response) => {
    const text = await scrape();
    response.set({ 'Content-Type': Registry.PROMETHEUS_CONTENT_TYPE, 'Cache-Control': 'no-store' }).end(text);
  });
  api.get('/health', {
    summary: 'Show the health of each component, on all nodes',
    access: 'viewer',
    answer: clusterAnswerOf(schemas.health),
    handle: () => health.everywhere(),
  });
  api.get('/nodes', {
    summary: 'List the nodes, oldest first',
    access: 'viewer',
    query: pageQuery,
    answer: pageOf(schemas.nodeStatus),
    async handle({ query }) {
      const window = windowOf(query, 'nodes');
      const { data, meta } = await sampler.nodes();
      return pageThrough(data, window, (node) => [Date.parse(node.started_at), node.id], meta.missing_nodes);
    },
  });
  api.get('/queues', {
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
  api.get('/alerts', {
    summary: 'List the active alerts',
    access: 'viewer',
    answer: answerOf(z.array(schemas.alert)),
    handle: () => ({ data: alerts.active }),
  });
  api.get('/series', {
    summary: "Give the cluster's figures for the last 15 minutes",
    access: 'viewer',
    answer: answerOf(schemas.series),
    handle: () => ({ data: charts.series }),
  });
  api.get('/audit', {
    summary: 'List what operators did, newest first',
    access: 'viewer',
    query: schemas.auditQuery,
    answer: pageOf(schemas.auditEntry),
    handle: ({ query }) => api.audit.list(query),
  });
}
