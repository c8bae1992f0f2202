// The errors that every layer may raise, and that the command or the HTTP API turns into an answer.

/** Something that the user set is wrong. Each problem names the setting. */
export class SettingsError extends Error {
  constructor(readonly problems: readonly string[]) {
    super(problems.join('\n'));
  }
}

/** `apiUrl` is the variable `ROOMCAST_API_URL`. */
export function variableName(setting: string): string {
  return `ROOMCAST_${setting.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
}

/** It can't be done now, as when the broker is away, and is worth trying again. An append may have been taken. */
export class UnavailableError extends Error {}

/** The caller has asked too often, and may again after this many seconds. */
export class RateLimitedError extends Error {
  constructor(
    message: string,
    readonly retryAfter: number,
  ) {
    super(message);
  }
}

/** The caller may not have it, and asking again won't help. `code` is stable, in kebab case. */
export class ForbiddenError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** What was stored or sent by a later release. */
export class NewerFormatError extends Error {
  constructor(what: string, found: number, known: number) {
    super(`${what} has format version ${found}, and this Roomcast reads up to ${known}; upgrade Roomcast`);
  }
}

const MOST_FIELD_TEXT = 100;

/** One field of a request is wrong. `problem` completes a sentence that starts with its name. */
export class InvalidFieldError extends Error {
  readonly field: string;

  constructor(field: string, problem: string) {
    super(`"${field.slice(0, MOST_FIELD_TEXT)}" ${problem}`);
    this.field = field.slice(0, MOST_FIELD_TEXT);
  }
}
