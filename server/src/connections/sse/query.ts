import type { IncomingMessage } from 'node:http';
import {
  CLIENT_ID_RULE,
  describeType,
  isClientId,
  isObject,
  JsonDepthError,
  parseExact,
  type ExactJson,
  type ExactObject,
} from '@roomcast/shared';
import { InvalidFieldError } from '../../platform/errors.ts';
import { lastRule } from '../requests.ts';

export interface QueryLimits {
  readonly maxJsonDepth: number;
  readonly maxLast: number;
}

/** What a request to `/sse` asks for. */
export interface StreamQuery {
  readonly rooms: readonly ExactObject[];
  readonly since: string | undefined;
  readonly last: number;
}

const EXAMPLE = '{"target":"chat"}';

const parametersOf = ({ url = '' }: IncomingMessage): URLSearchParams =>
  new URLSearchParams(url.slice(url.indexOf('?') + 1));

/** A browser reconnects to the same URL, so its header is the newer of the two. */
export function lastEventId(request: IncomingMessage): string | undefined {
  return request.headers['last-event-id']?.toString() || parametersOf(request).get('since') || undefined;
}

function readRoom(text: string, maxJsonDepth: number): ExactObject {
  let room: ExactJson;
  try {
    room = parseExact(text, maxJsonDepth);
  } catch (error) {
    if (error instanceof JsonDepthError) throw new InvalidFieldError('room', `is too deep: ${error.message}`);
    throw new InvalidFieldError('room', `is not JSON; write it like ${EXAMPLE}, and URL-encode that`);
  }
  if (isObject(room)) return room;
  throw new InvalidFieldError('room', `must be an object such as ${EXAMPLE}; it is ${describeType(room)}`);
}

/** Throws an InvalidFieldError that names the parameter at fault. */
export function readQuery(request: IncomingMessage, { maxJsonDepth, maxLast }: QueryLimits): StreamQuery {
  const parameters = parametersOf(request);
  const rooms = [...new Set(parameters.getAll('room'))].map((text) => readRoom(text, maxJsonDepth));
  if (rooms.length === 0)
    throw new InvalidFieldError('room', `is missing; give it once for each room, as in ?room=${EXAMPLE}`);
  if (!isClientId(parameters.get('client_id') ?? ''))
    throw new InvalidFieldError('client_id', CLIENT_ID_RULE);
  const last = parameters.get('last') ?? '0';
  if (!/^\d+$/.test(last) || Number(last) > maxLast) throw new InvalidFieldError('last', lastRule(maxLast));
  return { rooms, since: lastEventId(request), last: Number(last) };
}
