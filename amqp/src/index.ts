export * from './confirming-publisher.ts';
export * from './connection.ts';
export * from './session.ts';
