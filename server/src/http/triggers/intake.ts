import type { IncomingMessage } from 'node:http';
import type { WildcardMode } from '@roomcast/shared';
import pLimit from 'p-limit';
import { MAX_BODY_BYTES, type LetterProperties } from '../../dead-letters/letter.ts';
import type { RefusedTriggers } from '../../dead-letters/sources/refused-triggers.ts';
import { decodeBody } from '../../log/decode.ts';
import { SOURCES, withTraceparent, type EntrySource } from '../../log/entry-source.ts';
import type { Log } from '../../log/log.ts';
import type { RecordLimits } from '../../log/records.ts';
import {
  checkLongList,
  checkShortSubmission,
  SLICE_LENGTH,
  type Submission,
  type Submitted,
} from '../../log/submission.ts';
import { idAsJson } from '../../log/trigger-ids.ts';
import { UnavailableError } from '../../platform/errors.ts';
import type { ClientMemory } from '../../platform/memory-budget.ts';
import { readBody } from '../api/input.ts';
import { toHttpError, type HttpError } from '../errors.ts';
import type { NamedKey } from '../named-key.ts';

export interface Entrance {
  readonly path: string;
  readonly status: number;
  readonly wildcards: WildcardMode;
  readonly source: EntrySource;
  /** For senders that ignore the answer. */
  readonly keepsRefused: boolean;
}

interface IntakeParts {
  readonly log: Pick<Log, 'append'>;
  readonly memory: ClientMemory;
  readonly refused: RefusedTriggers;
  readonly options: RecordLimits & { readonly legacyWildcards: WildcardMode };
}

/** The objects of a request, and for each of its triggers the log's, until that is confirmed. Rounded up. */
const BYTES_PER_REQUEST = 16 * 1024;
const BYTES_PER_TRIGGER = 3 * 1024;
const NO_BODY = Buffer.alloc(0);

function propertiesOf({ headers }: IncomingMessage): LetterProperties {
  return {
    contentType: headers['content-type'],
    contentEncoding: headers['content-encoding'],
    messageId: headers['idempotency-key'] as string | undefined,
  };
}

const receiptOf = ({ id }: { id: string }): string => `{"id":${idAsJson(id)}}`;

/** The body of the answer to a request whose triggers were taken. */
export function receiptJson(submitted: Submitted): string {
  return `{"data":${Array.isArray(submitted) ? `[${submitted.map(receiptOf).join()}]` : receiptOf(submitted)}}`;
}

/** Reads a sender's request, checks all its triggers, and then appends them. It keeps every digit and byte. */
export class TriggerIntake {
  readonly entrance: Entrance;
  readonly legacyEntrance: Entrance;
  /** A long list takes many times its size once it is split, so the others wait as their bodies. */
  readonly #oneLongList = pLimit(1);

  constructor(private readonly parts: IntakeParts) {
    const wildcards = parts.options.legacyWildcards;
    this.entrance = {
      path: '/api/v1/triggers',
      status: 202,
      wildcards: 'expand',
      source: SOURCES.http,
      keepsRefused: false,
    };
    this.legacyEntrance = {
      path: '/trigger/',
      status: 200,
      wildcards,
      source: SOURCES['http-legacy'],
      keepsRefused: true,
    };
  }

  /** Resolves once the log has the request's triggers. The caller has checked the key. */
  async take(request: IncomingMessage, entrance: Entrance, key: NamedKey | undefined): Promise<Submitted> {
    const { log, memory } = this.parts;
    let body = await this.#read(request, entrance);
    let submitted: Submitted | undefined;
    let heldBytes = 0;
    try {
      submitted = checkShortSubmission(this.#submission(request, body, entrance, key), this.parts.options);
      const entries = submitted === undefined ? [] : Array.isArray(submitted) ? submitted : [submitted];
      const textBytes = entries.reduce((sum, { text }) => sum + text.length + BYTES_PER_TRIGGER, 0);
      const bytes = BYTES_PER_REQUEST + body.length + textBytes;
      if (!memory.requests.fitsBriefly(bytes))
        throw new UnavailableError(memory.refuse('more triggers at once'));
      memory.requests.used += heldBytes = bytes;
      if (submitted !== undefined) {
        // Nothing needs it any more. Kept until the confirm, it would often wait for a full garbage collection.
        body = NO_BODY;
        await log.append(entries);
      } else {
        await this.#oneLongList(async () => {
          const list = await checkLongList(
            this.#submission(request, body, entrance, key),
            this.parts.options,
          );
          submitted = list;
          // Each slice waits for the one before, so a failure leaves no gap, and others' triggers get in between.
          for (let at = 0; at < list.length; at += SLICE_LENGTH)
            await log.append(list.slice(at, at + SLICE_LENGTH));
        });
      }
      if (key) key.usage.triggers += Array.isArray(submitted) ? submitted.length : 1;
      return submitted!;
    } catch (error) {
      const refusal = entrance.keepsRefused && toHttpError(error);
      if (refusal && submitted) this.#keepEach(refusal, submitted);
      // A retry knows no key, so nothing is kept of a limited one unless it has passed that key's checks.
      else if (refusal && !key?.isLimited)
        this.parts.refused.keep(refusal, body, entrance.wildcards, propertiesOf(request));
      throw error;
    } finally {
      memory.requests.used -= heldBytes;
    }
  }

  /** Keeps the body of a request with a right key that was refused before it was read. */
  keepUnread(request: IncomingMessage, refusal: HttpError, key: NamedKey | undefined): void {
    const { refused, options } = this.parts;
    const entrance = this.legacyEntrance;
    this.#read(request, entrance)
      .then((body) => {
        if (!key?.isLimited) return refused.keep(refusal, body, entrance.wildcards, propertiesOf(request));
        // A long list is not kept, since checking it would cost what the refusal was to save.
        const submitted = checkShortSubmission(this.#submission(request, body, entrance, key), options);
        if (submitted) this.#keepEach(refusal, submitted);
      })
      .catch(() => {});
  }

  #read(request: IncomingMessage, { keepsRefused }: Entrance): Promise<Buffer> {
    return readBody(request, Math.max(this.parts.options.maxTriggerBytes, keepsRefused ? MAX_BODY_BYTES : 0));
  }

  #submission(
    request: IncomingMessage,
    body: Buffer,
    { wildcards, source }: Entrance,
    key: NamedKey | undefined,
  ): Submission {
    const properties = propertiesOf(request);
    const text = decodeBody(body, properties, this.parts.options.maxTriggerBytes);
    return {
      text,
      wildcards,
      source: withTraceparent(key ? key.sourceAt(source) : source, request.headers.traceparent),
      idempotencyKey: properties.messageId,
      checkRooms: key?.checkRooms,
    };
  }

  /** The log may have them after all, so each keeps its id, and a retry repeats none. */
  #keepEach(refusal: HttpError, submitted: Submitted): void {
    for (const { text, id, wildcards } of [submitted].flat())
      this.parts.refused.keep(refusal, Buffer.from(text), wildcards, { messageId: id });
  }
}
