// The management API. It is an entry of its own, `@roomcast/shared/api`, so that the client never bundles zod.
export * from './audit.ts';
export * from './common.ts';
export * from './connections.ts';
export * from './console.ts';
export * from './dead-letters.ts';
export * from './live.ts';
export type * from './routes.ts';
export * from './session.ts';
export * from './status.ts';
export * from './trace.ts';
export * from './triggers.ts';
