// What health and `roomcast check` say when the outbox's table can't be used.
import { NewerFormatError } from '../platform/errors.ts';

export interface OutboxProblem {
  readonly detail: string;
  readonly advice?: string | undefined;
}

export const CREATE_ADVICE = 'Run the SQL that `roomcast outbox schema` prints, in that database';
export const GRANT_ADVICE =
  'Grant the role SELECT and DELETE on the table, and SELECT, INSERT and UPDATE on its _lease table';
export const PRIMARY_ADVICE = 'Point ROOMCAST_OUTBOX_URL at the primary';

/** By PostgreSQL's error code, or by Node's. */
const ADVICE: [RegExp, string][] = [
  [/^(42P01|3F000)/, `${CREATE_ADVICE}, or mend ROOMCAST_OUTBOX_TABLE`],
  [/^(42703|42883|42846)/, 'Give the table the columns that `roomcast outbox schema` prints'],
  [/^42501/, GRANT_ADVICE],
  [/^25006/, PRIMARY_ADVICE],
  [/^28|SASL/, "Mend the user, password or sslmode in ROOMCAST_OUTBOX_URL, or PostgreSQL's pg_hba.conf"],
  [/^3D000/, "Mend the database's name in ROOMCAST_OUTBOX_URL"],
  [/^57014/, 'Look in pg_stat_activity for what locks the table, or raise ROOMCAST_OUTBOX_TIMEOUT'],
  [/ALTNAME/, "Use the certificate's host name in ROOMCAST_OUTBOX_URL"],
  [/certificate/, 'For a private CA, add sslrootcert=FILE to ROOMCAST_OUTBOX_URL'],
];

export function explainFailure(error: unknown): OutboxProblem {
  if (error instanceof NewerFormatError) return { detail: error.message };
  const { message, code = '', advice } = error as NodeJS.ErrnoException & { advice?: string };
  return {
    // A host with several addresses fails with no message.
    detail: message || code,
    advice:
      advice ??
      ADVICE.find(([cause]) => cause.test(`${code} ${message}`))?.[1] ??
      'Start PostgreSQL, or mend ROOMCAST_OUTBOX_URL',
  };
}
