import { queryString, type Params } from './url-state.ts';

/** Addresses by which one page leads to another. */
export const links = {
  connection: (id: string): string => `/connections${queryString({ open: id })}`,
  connections: (filters: Params): string => `/connections${queryString(filters)}`,
  room: (key: string): string => `/rooms${queryString({ open: key })}`,
  user: (id: string): string => `/users${queryString({ id })}`,
  /** Takes a trigger's id or its position. */
  trigger: (id: string): string => `/triggers${queryString({ open: id })}`,
  triggers: (filters: Params): string => `/triggers${queryString(filters)}`,
  deadLetter: (id: string): string => `/dead-letters${queryString({ open: id })}`,
  console: (question: { user?: string; room?: string }): string => `/console${queryString(question)}`,
};
