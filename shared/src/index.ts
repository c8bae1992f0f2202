export * from './grants.ts';
export * from './json/exact.ts';
export { ExactNumber } from './json/exact-number.ts';
export { memberTexts } from './json/members.ts';
export { childTexts, compact, nestsDeeperThan } from './json/scan.ts';
export * from './pattern-trie.ts';
export type * from './protocol.ts';
export * from './room.ts';
export * from './trigger.ts';
