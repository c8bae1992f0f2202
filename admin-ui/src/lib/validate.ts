// The gateway's own parser, so that what passes here is what passes there.
import { isObject, parseTrigger, parseTriggerJson } from '@roomcast/shared';

/** Limits are settings of the gateway, which applies them. This depth only keeps the browser's stack safe. */
const LIMITS = { maxTriggerRooms: Infinity, maxJsonDepth: 1000 };

function problemOf(check: () => unknown): string | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

export const triggerProblem = (text: string): string | undefined =>
  problemOf(() => parseTrigger(text, LIMITS));

export const jsonProblem = (text: string): string | undefined =>
  problemOf(() => parseTriggerJson(text, LIMITS.maxJsonDepth));

export function roomProblem(text: string): string | undefined {
  const isRoom = jsonProblem(text) === undefined && isObject(JSON.parse(text));
  return isRoom ? undefined : 'A room is a JSON object, such as {"customer":1}.';
}
