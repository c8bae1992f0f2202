import { compact } from '@roomcast/shared';
import { SettingsError } from '../settings/index.ts';

/** The compact text of an argument that must be JSON. Its numbers stay as they were typed. */
export function jsonArgument(text: string, what: string, example: string): string {
  try {
    JSON.parse(text);
  } catch {
    throw new SettingsError([
      `${what} is not JSON: ${text.slice(0, 80)}; write it like ${example}, with the outer quotes for the shell`,
    ]);
  }
  return compact(text);
}

export const ROOM_EXAMPLE = `'{"customer":1}'`;
