import type { Grants, ParsedRoom } from '@roomcast/shared';
import type { EntrySource } from '../log/entry-source.ts';
import type { KeyUsage } from '../operations/metrics/keys.ts';
import { ForbiddenError } from '../platform/errors.ts';

export interface NamedKeySetting {
  readonly name: string;
  readonly keys: readonly string[];
  /** Undefined is every room. */
  readonly rooms: Grants | undefined;
  readonly commands: boolean;
  /** In place of ROOMCAST_TRIGGER_LIMIT. */
  readonly triggerLimit: number | undefined;
}

const MAX_SHOWN_ROOM = 200;

/** What one entry of ROOMCAST_NAMED_KEYS may do. Each check throws a ForbiddenError that names the key. */
export class NamedKey {
  readonly name: string;
  readonly triggerLimit: number | undefined;
  /** Whether there is a trigger or a command that it may not send. */
  readonly isLimited: boolean;
  /** Undefined if it may send to any room, which spares building the rooms. */
  readonly checkRooms: ((rooms: readonly ParsedRoom[]) => void) | undefined;
  readonly #commands: boolean;
  readonly #sources = new Map<EntrySource, EntrySource>();

  constructor(
    { name, rooms, commands, triggerLimit }: NamedKeySetting,
    readonly usage: KeyUsage = { triggers: 0, commands: 0, refusals: 0 },
  ) {
    this.name = name;
    this.triggerLimit = triggerLimit;
    this.isLimited = rooms !== undefined || !commands;
    this.checkRooms = rooms && ((sent) => this.#checkRooms(rooms, sent));
    this.#commands = commands;
  }

  /** One object for each entrance, since a group states a source only where the object changes. */
  sourceAt(entrance: EntrySource): EntrySource {
    let source = this.#sources.get(entrance);
    if (!source) this.#sources.set(entrance, (source = { ...entrance, keyName: this.name }));
    return source;
  }

  checkCommand(): void {
    if (!this.#commands) throw this.#refuse('may not send commands');
  }

  checkReading(): void {
    if (this.checkRooms) throw this.#refuse('is limited to some rooms, so it may not read users or members');
  }

  /** Only a grant's wildcard covers a trigger's, so the answer holds in either wildcard mode. */
  #checkRooms(granted: Grants, sent: readonly ParsedRoom[]): void {
    const room = sent.find((one) => !granted.covers(one));
    if (!room) return;
    const hint = room.hasWildcard ? '; a "*" needs a "*" in the same place of one of its rooms' : '';
    throw this.#refuse(`may not send to the room ${room.key.slice(0, MAX_SHOWN_ROOM)}${hint}`);
  }

  #refuse(what: string): ForbiddenError {
    return new ForbiddenError('forbidden', `the key "${this.name}" ${what} (ROOMCAST_NAMED_KEYS)`);
  }
}
