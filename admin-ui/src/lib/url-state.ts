import { useSearchParams } from 'wouter';

export type Params = Record<string, string | undefined>;

const FIRST_PAGE: Params = { starting_after: undefined, ending_before: undefined };

/** A query string with its `?`, leaving out what is empty. */
export function queryString(params: Params): string {
  const present = Object.entries(params).filter((pair): pair is [string, string] => Boolean(pair[1]));
  return present.length > 0 ? `?${new URLSearchParams(present).toString()}` : '';
}

export interface UrlState {
  params: Params;
  pick: (names: readonly string[]) => Params;
  /** The address of this page with some parameters changed. */
  hrefWith: (changes: Params) => string;
  /** Changes parameters, as a step that the Back button undoes. */
  go: (changes: Params) => void;
  /** Changes filters in place and returns to the first page. */
  filter: (changes: Params) => void;
}

/** Filters, the page and the open item live in the address, so that any view can be shared or reloaded. */
export function useUrlState(): UrlState {
  const [search, setSearch] = useSearchParams();
  const params: Params = Object.fromEntries(search);

  function change(changes: Params, replace: boolean): void {
    const current = Object.fromEntries(new URLSearchParams(location.search));
    setSearch(new URLSearchParams(queryString({ ...current, ...changes })), { replace });
  }

  return {
    params,
    pick: (names) =>
      Object.fromEntries(names.filter((name) => params[name]).map((name) => [name, params[name]])),
    hrefWith: (changes) => `~${location.pathname}${queryString({ ...params, ...changes })}`,
    go: (changes) => change(changes, false),
    filter: (changes) => change({ ...changes, ...FIRST_PAGE }, true),
  };
}
