// Debian has neither Helm nor Kubernetes' API server, so the chart's tests take them from conda-forge.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { condaFolder, installFromConda } from '../../testing/src/conda.ts';

export const CHART_TESTS = 'deploy/test/chart';
export const CHART_COMMAND = `npm test -- ${CHART_TESTS}`;

const PACKAGES = ['kubernetes-helm=4.2', 'kubernetes-server=1.34', 'etcd=3'];
const FOLDER = condaFolder(PACKAGES);

export function installChartTools(): void {
  installFromConda(PACKAGES);
}

/** TEST_HELM, TEST_KUBE_APISERVER and TEST_ETCD name other builds. */
export function requireChartTool(name: 'helm' | 'kube-apiserver' | 'etcd'): string {
  const setting = `TEST_${name.toUpperCase().replace('-', '_')}`;
  const path = process.env[setting] || join(FOLDER, 'bin', name);
  if (existsSync(path)) return path;
  throw new Error(`${path} is missing. Run "${CHART_COMMAND}", which installs it, or set ${setting}.`);
}
