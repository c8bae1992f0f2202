// The gateway's own parser, so that what passes here is what passes there.
import { isObject, parseTrigger, parseTriggerJson } from '@roomcast/shared';
import type { Session } from '@roomcast/shared/api';
import { formatBytes } from './format.ts';

/** This depth only keeps the browser's stack safe. */
const SAFE_DEPTH = 1000;

function problemOf(check: () => unknown): string | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

export function triggerProblem(text: string, limits: Session['limits']): string | undefined {
  const {
    max_trigger_bytes: maxBytes,
    max_trigger_rooms: maxTriggerRooms,
    max_json_depth: maxJsonDepth,
  } = limits;
  if (new TextEncoder().encode(text).length > maxBytes) {
    return `the trigger is larger than ${formatBytes(maxBytes)} (ROOMCAST_MAX_TRIGGER_BYTES)`;
  }
  return problemOf(() => parseTrigger(text, { maxTriggerRooms, maxJsonDepth }));
}

export const jsonProblem = (text: string): string | undefined =>
  problemOf(() => parseTriggerJson(text, SAFE_DEPTH));

export function roomProblem(text: string): string | undefined {
  const isRoom = jsonProblem(text) === undefined && isObject(JSON.parse(text));
  return isRoom ? undefined : 'A room is a JSON object, such as {"customer":1}.';
}
