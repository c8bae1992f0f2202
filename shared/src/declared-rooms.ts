// Types with which an app declares its rooms and their data once, for the client, the hooks and the publisher.

/**
 * One kind of room, and the data of its triggers. An app's declaration is a union of these.
 *
 * @example
 * type Rooms = { room: { customer: number }; data: Order } | { room: { chat: string }; data: Message };
 */
export interface RoomDeclaration {
  room: object;
  data: unknown;
}

type WithWildcards<Keys> = { readonly [Key in keyof Keys]: Keys[Key] | '*' };

/** Any of the declared rooms, with or without wildcards. */
export type RoomOf<Rooms extends RoomDeclaration> = WithWildcards<Rooms['room']>;

/** The declarations that a room fits. Rooms with different keys never match, so a key too many fits none. */
export type DeclarationOf<Rooms extends RoomDeclaration, Given> = Rooms extends unknown
  ? Given extends RoomOf<Rooms>
    ? keyof Given extends keyof Rooms['room']
      ? Rooms
      : never
    : never
  : never;

/** `Given`, if it is a declared room. */
export type Declared<Rooms extends RoomDeclaration, Given> = Given &
  ([DeclarationOf<Rooms, Given>] extends [never] ? never : unknown);

type Accepting<Rooms extends RoomDeclaration, Data> = Rooms extends unknown
  ? [Data] extends [Rooms['data']]
    ? Rooms
    : never
  : never;

/** Declared data, with rooms that all take it. */
export type RoomsAndData<
  Rooms extends RoomDeclaration,
  All extends RoomDeclaration = Rooms,
> = Rooms extends unknown
  ? { rooms: readonly RoomOf<Accepting<All, Rooms['data']>>[]; data: Rooms['data'] }
  : never;
