import { randomUUID } from 'node:crypto';
import { WILDCARDS_HEADER, type WildcardMode } from '@roomcast/shared';
import { withoutQuotedBody } from '../../log/records.ts';
import { throttledWarn, type Logger, type Warn } from '../../platform/logger.ts';
import { RecentProblem } from '../../platform/recent-problem.ts';
import type { Letter, LetterProperties } from '../letter.ts';

export const REFUSED_ORIGIN = 'POST /trigger/';

/** What the sender was told. */
interface Refusal {
  readonly code: string;
  readonly message: string;
}

/** Triggers that never reached the log. Their sender has had an answer, but django-binder does not read it. */
export class RefusedTriggers {
  /** Requests, by the error's code. */
  readonly counts: Record<string, number> = { unauthorized: 0 };
  /** The latest refusal of a program, for health. */
  readonly latest = new RecentProblem(60_000);
  /** One for each code, so that a flood of one kind hides no other. */
  readonly #warnings = new Map<string, Warn>();

  constructor(
    private readonly addLetter: (letter: Letter) => void,
    private readonly logger: Logger,
  ) {}

  note({ code, message }: Refusal, fields: object): void {
    this.counts[code] = (this.counts[code] ?? 0) + 1;
    const warn = this.#warnings.get(code) ?? throttledWarn(this.logger);
    this.#warnings.set(code, warn);
    warn({ ...fields, code }, `refused a trigger: ${withoutQuotedBody(message)}`);
  }

  keep({ code, message }: Refusal, body: Buffer, wildcards: WildcardMode, given: LetterProperties): void {
    const now = Date.now();
    this.addLetter({
      id: `refused-${now.toString(36)}-${randomUUID()}`,
      source: 'trigger',
      origin: REFUSED_ORIGIN,
      category: code,
      reason: message,
      body,
      properties: { ...given, headers: { [WILDCARDS_HEADER]: wildcards } },
      attempts: 1,
      firstFailedAt: now,
      failedAt: now,
    });
  }
}
