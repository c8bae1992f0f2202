// Dead letters in the shapes of the HTTP API.
import { isUtf8 } from 'node:buffer';
import type { DeadLetter, DeadLetterFilter, DeadLetterSummary, Page } from '@roomcast/shared/api';
import { bodyToJson, headersFromJson } from '../../dead-letters/letter-json.ts';
import { MAX_BODY_BYTES } from '../../dead-letters/letter.ts';
import { consumerFailure, headerText, type Headers } from '../../dead-letters/sources/frameworks.ts';
import {
  historyOf,
  lacksConsumer,
  NOTED,
  originalRoutingKey,
} from '../../dead-letters/sources/queue-messages.ts';
import type { LetterIndex } from '../../dead-letters/store/letter-index.ts';
import type { LetterSearch } from '../../dead-letters/store/search.ts';
import { mergePages, type PageWindow, type PlacedRow } from './paging.ts';

const SUMMARY_BODY_BYTES = 4096;

/** A cut in the middle of a character must not make text look like binary data. */
function withWholeCharacters(start: Buffer): Buffer {
  return [0, 1, 2, 3].map((less) => start.subarray(0, start.length - less)).find(isUtf8) ?? start;
}

function letterOf(index: LetterIndex, id: string, maxBytes: number): DeadLetter | undefined {
  const found = index.peek(id, maxBytes);
  if (!found) return undefined;
  const { cut_from: bodyBytes = found.bodyBytes, ...envelope } = found.envelope;
  const isCut = found.start.length < bodyBytes;
  return {
    ...envelope,
    message_id: envelope.properties.message_id?.toString(),
    ...bodyToJson(isCut ? withWholeCharacters(found.start) : found.start),
    body_bytes: bodyBytes,
    body_truncated: isCut,
    ...(lacksConsumer(envelope.origin, envelope.headers) && { consumer_unknown: true }),
  };
}

function factsIn(headers: Headers): Partial<DeadLetter> {
  const failure = NOTED.error in headers ? consumerFailure(headers) : undefined;
  const history = historyOf(headers);
  return {
    history: history.length > 0 ? history : undefined,
    exception: failure && {
      framework: failure.framework,
      type: failure.type,
      message: failure.message,
      stack_trace: failure.stackTrace,
    },
    error_queue: headerText(headers, NOTED.errorQueue),
    routing_key: originalRoutingKey(headers),
  };
}

export function detailOf(index: LetterIndex, id: string): DeadLetter | undefined {
  const letter = letterOf(index, id, MAX_BODY_BYTES);
  return letter?.source === 'queue' ? { ...letter, ...factsIn(headersFromJson(letter.headers)) } : letter;
}

export function summaryOf(index: LetterIndex, id: string): DeadLetterSummary | undefined {
  const summary: (DeadLetterSummary & Partial<DeadLetter>) | undefined = letterOf(
    index,
    id,
    SUMMARY_BODY_BYTES,
  );
  delete summary?.headers;
  delete summary?.properties;
  return summary;
}

export async function pageOfLetters(
  index: LetterIndex,
  search: LetterSearch,
  filter: DeadLetterFilter,
  window: PageWindow,
): Promise<Page<DeadLetterSummary>> {
  const matches = await search.take(filter, window.limit + 1, {
    newestFirst: !window.backwards,
    after: window.beyond,
  });
  const rows = matches.map(({ id, failedAt }): PlacedRow<string> => ({ place: [failedAt, id], item: id }));
  const { data: ids, meta } = mergePages([{ rows, total: 0 }], window, []);
  return {
    data: ids.flatMap((id) => summaryOf(index, id) ?? []),
    meta: { ...meta, total: search.quickCount(filter) },
  };
}
