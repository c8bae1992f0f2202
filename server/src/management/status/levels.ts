import type { Level } from '@roomcast/shared/api';

export const SEVERITY: Record<Level, number> = { ok: 0, warning: 1, critical: 2 };

export function worst(levels: Level[]): Level {
  return levels.reduce((a, b) => (SEVERITY[b] > SEVERITY[a] ? b : a), 'ok');
}

export function grade(value: number, warning: number, critical: number): Level {
  if (value >= critical) return 'critical';
  return value >= warning ? 'warning' : 'ok';
}
