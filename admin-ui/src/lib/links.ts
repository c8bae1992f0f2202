import { queryString, type Params } from './url-state.ts';

/** Addresses by which one page leads to another. */
export const links = {
  connection: (id: string): string => `/connections${queryString({ open: id })}`,
  connections: (filters: Params): string => `/connections${queryString(filters)}`,
  room: (key: string): string => `/rooms${queryString({ open: key })}`,
  console: (question: { user?: string; room?: string }): string => `/console${queryString(question)}`,
};
