import type { Session } from '@roomcast/shared/api';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { createContext, use } from 'react';
import { forgetSession, queryClient, SESSION_KEY } from './queries.ts';
import { hasStatus, request, setCsrfToken } from './request.ts';

export const SessionContext = createContext<Session | null>(null);

export const useIsAdmin = (): boolean => use(SessionContext)?.role === 'admin';

export const useLimits = (): Session['limits'] => (use(SessionContext) as Session).limits;

async function fetchSession(): Promise<Session | null> {
  try {
    const { data } = await request('GET /session');
    setCsrfToken(data.csrf_token);
    return data;
  } catch (error) {
    if (hasStatus(error, 401)) return null;
    throw error;
  }
}

/** Null when nobody is logged in. Asked again when the tab is shown, as another may have logged in or out. */
export function useSessionQuery(): UseQueryResult<Session | null> {
  return useQuery({ queryKey: SESSION_KEY, queryFn: fetchSession });
}

export async function logIn(token: string): Promise<void> {
  await request('POST /login', { body: { token } });
  const session = await fetchSession();
  if (!session) throw new Error('The token is right, but the browser did not keep the login cookie.');
  queryClient.setQueryData(SESSION_KEY, session);
}

export async function logOut(): Promise<void> {
  await request('POST /logout');
  forgetSession();
}
