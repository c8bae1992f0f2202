import { Grants, rereadExactly, stringifyParsed, type ExactObject } from '@roomcast/shared';
import { readGrants } from './reply-json.ts';

const NONE = new Grants([]);

function joined(one: Grants, other: Grants): Grants {
  if (one.count === 0 || other.count === 0) return one.count === 0 ? other : one;
  return new Grants([one, other].flatMap(({ json }) => rereadExactly(json) as ExactObject[]));
}

/** What a user may do among the others in a room. It counts only in a room that `allowed_rooms` covers too. */
export class PeerGrants {
  constructor(
    readonly presence: Grants,
    readonly signals: Grants,
    /** `presence_info` as JSON, if the reply has it. */
    readonly info: string | undefined,
    /** What was wrong with the reply. A list that can't be read grants nothing. */
    readonly problem?: string | undefined,
  ) {}

  /** An estimate of the memory that they hold. */
  get bytes(): number {
    return this.presence.bytes + this.signals.bytes + 2 * (this.info?.length ?? 0);
  }

  /** These and the grants of a later answer together. */
  with(more: PeerGrants | undefined): PeerGrants {
    if (!more) return this;
    const [presence, signals] = [joined(this.presence, more.presence), joined(this.signals, more.signals)];
    return new PeerGrants(presence, signals, this.info ?? more.info, this.problem ?? more.problem);
  }
}

/** Undefined for a reply that has none of the three keys. */
export function readPeerGrants(reply: ExactObject): PeerGrants | undefined {
  const { presence_rooms: presence, signal_rooms: signals, presence_info: info } = reply;
  if (presence === undefined && signals === undefined && info === undefined) return undefined;
  let problem: string | undefined;
  function read(key: string): Grants {
    const rooms = readGrants(reply[key]);
    if (Array.isArray(rooms)) return rooms.length > 0 ? new Grants(rooms) : NONE;
    problem ??= `"${key}" in the API's reply grants nothing, since it is not a list of objects: ${rooms}`;
    return NONE;
  }
  const lists = [read('presence_rooms'), read('signal_rooms')] as const;
  return new PeerGrants(...lists, info === undefined ? undefined : stringifyParsed(info), problem);
}
