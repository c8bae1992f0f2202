export interface CheckFinding {
  readonly status: 'ok' | 'warning' | 'failed';
  readonly detail: string;
  /** How to mend it, unless the detail says so. */
  readonly advice?: string | undefined;
}

export const ok = (detail: string): CheckFinding => ({ status: 'ok', detail });
export const warning = (detail: string, advice?: string): CheckFinding => ({
  status: 'warning',
  detail,
  advice,
});
export const failure = (detail: string, advice?: string): CheckFinding => ({
  status: 'failed',
  detail,
  advice,
});
