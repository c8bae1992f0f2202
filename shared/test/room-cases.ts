// Rooms are JSON text, so that their spelling and their 64-bit integers survive.

// prettier-ignore
export const GRANT_CASES: [why: string, grant: string, room: string, covered: boolean][] = [
  ['same room', '{"target":"chat","customer":"1"}', '{"target":"chat","customer":"1"}', true],
  ['key order is irrelevant', '{"target":"chat","customer":"1"}', '{"customer":"1","target":"chat"}', true],
  ['another value', '{"target":"chat","customer":"1"}', '{"target":"chat","customer":"2"}', false],
  ['a number is not its string', '{"customer":1}', '{"customer":"1"}', false],
  ['star covers a string', '{"target":"chat","customer":"*"}', '{"target":"chat","customer":"7"}', true],
  ['star covers a number', '{"customer":"*"}', '{"customer":7}', true],
  ['star covers null', '{"customer":"*"}', '{"customer":null}', true],
  ['star covers a list', '{"customer":"*"}', '{"customer":[1,2]}', true],
  ['star covers star', '{"customer":"*"}', '{"customer":"*"}', true],
  ['a value does not cover star', '{"customer":"1"}', '{"customer":"*"}', false],
  ['some stars narrowed', '{"a":"*","b":"*","c":"*"}', '{"a":1,"b":"*","c":"*"}', true],
  ['one key narrowed, one widened', '{"a":"*","b":2}', '{"a":1,"b":"*"}', false],
  ['a key is missing', '{"target":"chat","customer":"*"}', '{"target":"chat"}', false],
  ['a key is added', '{"target":"chat"}', '{"target":"chat","customer":"1"}', false],
  ['star is no glob', '{"customer":"a*"}', '{"customer":"ab"}', false],
  ['a star key is no wildcard', '{"*":"x"}', '{"a":"x"}', false],
  ['a nested star is no wildcard', '{"f":{"id":"*"}}', '{"f":{"id":1}}', false],
  ['nested key order is irrelevant', '{"f":{"a":1,"b":2}}', '{"f":{"b":2,"a":1}}', true],
  ['list order matters', '{"f":[1,2]}', '{"f":[2,1]}', false],
  ['letter case matters', '{"city":"Delft"}', '{"city":"delft"}', false],
  ['an escape equals its character', String.raw`{"name":"Zo\u00eb"}`, '{"name":"Zoë"}', true],
  ['separators inside a value', '{"a":"1","b":"2"}', String.raw`{"a":"1\",\"b\":\"2"}`, false],
  ['a 64-bit id', '{"id":9007199254740993}', '{"id":9007199254740993}', true],
  ['64-bit ids that round to one double', '{"id":9007199254740993}', '{"id":9007199254740992}', false],
  ['1.0 equals 1', '{"id":1.0}', '{"id":1}', true],
  ['__proto__ is an ordinary key', '{"a":1}', '{"a":1,"__proto__":{"b":2}}', false],
  ['the empty room', '{}', '{}', true],
  ['the empty room covers nothing else', '{}', '{"a":1}', false],
];

/** The last two columns are how many publishes the subscription gets in each mode. */
// prettier-ignore
export const DELIVERY_CASES: [why: string, rooms: string, subscribed: string, literal: number, expand: number][] = [
  ['same room', '[{"t":"chat","c":"1"}]', '{"c":"1","t":"chat"}', 1, 1],
  ['another value', '[{"t":"chat","c":"1"}]', '{"t":"chat","c":"2"}', 0, 0],
  ['star trigger, concrete subscription', '[{"t":"chat","c":"*"}]', '{"t":"chat","c":"2"}', 0, 1],
  ['concrete trigger, star subscription', '[{"t":"chat","c":"2"}]', '{"t":"chat","c":"*"}', 0, 1],
  ['star on both sides', '[{"t":"chat","c":"*"}]', '{"t":"chat","c":"*"}', 1, 1],
  ['stars on different keys', '[{"a":"*","b":2}]', '{"a":1,"b":"*"}', 0, 1],
  ['star, but another target', '[{"t":"chat","c":"*"}]', '{"t":"mail","c":"1"}', 0, 0],
  ['star, but other keys', '[{"t":"chat","c":"*"}]', '{"t":"chat"}', 0, 0],
  ['one city plus the overview room, seen from another city', '[{"city":"Delft"},{"city":"*"}]', '{"city":"Breda"}', 0, 1],
  ['one city plus the overview room, seen from the overview', '[{"city":"Delft"},{"city":"*"}]', '{"city":"*"}', 1, 1],
  ['a room listed twice', '[{"c":"1"},{"c":"1"}]', '{"c":"1"}', 1, 1],
  ['no rooms', '[]', '{"c":"*"}', 0, 0],
  ['a number is not its string', '[{"c":1}]', '{"c":"1"}', 0, 0],
  ['64-bit ids that round to one double', '[{"id":9007199254740992}]', '{"id":9007199254740993}', 0, 0],
];
