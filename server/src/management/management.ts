import type { Overview } from '@roomcast/shared/api';
import manifest from '../../../package.json' with { type: 'json' };
import type { Core, Feature } from '../core.ts';
import { addCoreMetrics } from '../metrics/core-metrics.ts';
import { addMetricsRoute } from '../metrics/route.ts';
import { addDocumentRoutes } from './api/document-routes.ts';
import { addAuditRoutes } from './audit/routes.ts';
import { Live } from './dashboard/live.ts';
import { addLoginRoutes } from './dashboard/login-routes.ts';
import { COOKIE_NAME, Sessions } from './dashboard/sessions.ts';
import { dashboardSite } from './dashboard/site.ts';
import { startSocketIoAdmin } from './dashboard/socket-io-admin/socket-io-admin.ts';
import type { Operations } from './operations.ts';
import { Charts } from './status/charts.ts';
import { addCoreHealth } from './status/core-health.ts';
import { addCoreQueues } from './status/core-queues.ts';
import { addStatusMetrics } from './status/metrics.ts';
import { addStatusRoutes } from './status/routes.ts';
import { Vitals } from './status/vitals.ts';
import { addViewRoutes } from './views/routes.ts';

/** Enough to bridge an update that a silent node held up. */
const POINTS_PER_UPDATE = 10;

async function overviewOf({ health, alerts }: Operations, vitals: Vitals, charts: Charts): Promise<Overview> {
  const [state, active, nodes] = await Promise.all([health.everywhere(), alerts.list(), vitals.nodes()]);
  return {
    health: state.data,
    alerts: active,
    nodes: nodes.data,
    missing_nodes: nodes.meta.missing_nodes,
    points: charts.series.points.slice(-POINTS_PER_UPDATE),
  };
}

/** The management API, the metrics and the dashboard's server side. */
export function startManagement(core: Core, ops: Operations): Feature {
  const { cluster, audit, queues } = ops;
  const { version } = manifest;

  const vitals = new Vitals(core, cluster);
  const charts = new Charts(cluster, vitals, queues);
  addCoreHealth(core, ops.health);
  addCoreQueues(core, cluster, vitals, queues);
  addStatusRoutes(ops, vitals, charts);
  addViewRoutes(core, ops);
  addAuditRoutes(ops);
  addDocumentRoutes(ops.api, version, COOKIE_NAME);
  core.events.on('admin-action', (request, action) => audit.record(request, { role: 'admin', ...action }));

  addCoreMetrics(core, ops.metrics);
  addStatusMetrics(ops, version);
  addMetricsRoute(core, cluster, ops.metrics);

  const sessions = new Sessions(core.settings, audit);
  core.guard.roleWithoutHeader = (request) => sessions.ofRequest(request)?.role;
  core.frontDoor.isOperator = ({ headers }) => sessions.findQuietly(headers) !== undefined;
  addLoginRoutes(core, ops, sessions, version);
  const live = new Live(core, sessions, {
    overview: () => overviewOf(ops, vitals, charts),
    queues: () => queues.list(),
  });
  const socketIoAdmin = core.settings.socketioAdmin ? startSocketIoAdmin(core, cluster, sessions) : undefined;
  core.routes.use('/admin', dashboardSite());

  return {
    close() {
      live.close();
      vitals.close();
      return socketIoAdmin?.close();
    },
  };
}
