import {
  keepPreviousData,
  MutationCache,
  QueryCache,
  QueryClient,
  useQuery,
  type UseQueryResult,
} from '@tanstack/react-query';
import { useRef } from 'react';
import { aimEnded } from '../lib/aim.ts';
import { useUrlState } from '../lib/url-state.ts';
import { hasStatus, request, type AnswerOf, type RequestOptions, type Route } from './request.ts';

export const SESSION_KEY = ['session'];

const POLL_MS = 2000;
const SLOWEST_POLL_MS = 10_000;
/** The pause after a slow answer is this many times as long as the answer took. */
const IDLE_FACTOR = 10;

export function forgetSession(): void {
  queryClient.setQueryData(SESSION_KEY, null);
  queryClient.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== SESSION_KEY[0] });
}

function onError(error: Error): void {
  if (hasStatus(error, 401)) forgetSession();
}

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError }),
  mutationCache: new MutationCache({ onError }),
  defaultOptions: {
    // The browser's idea of being offline says nothing about a gateway on the same machine or network.
    queries: { retry: false, gcTime: 60_000, networkMode: 'always' },
    mutations: { networkMode: 'always' },
  },
});

/** Renews what is on the screen, after an action or an outage. */
export function refreshAll(): void {
  void queryClient.invalidateQueries();
}

interface PollOptions<R extends Route> extends RequestOptions<R> {
  everyMs?: number;
  /** For how long another reader of the same answer causes no new question. */
  staleMs?: number;
  enabled?: boolean;
  /** Keep showing the last answer while that to changed options is on its way. */
  keepPrevious?: boolean;
}

/** Keeps an answer fresh while its tab is visible. A slow question is asked less often. */
export function usePolled<R extends Route>(
  route: R,
  { everyMs = POLL_MS, staleMs = 0, enabled, keepPrevious, ...options }: PollOptions<R> = {},
): UseQueryResult<AnswerOf<R>> {
  // Of the last two answers. One slow answer may be a hiccup, and must not leave the page stale.
  const tookMs = useRef<[number, number]>([0, 0]);
  return useQuery<AnswerOf<R>>({
    queryKey: [route, options],
    enabled,
    staleTime: staleMs,
    placeholderData: keepPrevious ? keepPreviousData : undefined,
    async queryFn({ signal, queryKey }) {
      const start = performance.now();
      const answer = await request(route, { ...options, signal });
      tookMs.current = [tookMs.current[1], performance.now() - start];
      // A renewal may move rows. A first answer is what the operator is waiting for.
      if (keepPrevious && queryClient.getQueryData(queryKey)) await aimEnded();
      return answer;
    },
    refetchInterval: ({ state: { error } }) =>
      hasStatus(error, 400) || hasStatus(error, 404)
        ? false
        : Math.max(everyMs, Math.min(Math.min(...tookMs.current) * IDLE_FACTOR, SLOWEST_POLL_MS)),
  });
}

/** The page of a list that the address names, by its filters and cursor. */
export function useList<R extends Route>(
  route: R,
  filters: readonly string[],
  everyMs?: number,
): UseQueryResult<AnswerOf<R>> {
  const query = useUrlState().pick([...filters, 'starting_after', 'ending_before']);
  return usePolled(route, { query, everyMs, keepPrevious: true });
}
