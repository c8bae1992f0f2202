/** The path that the gateway is served under; empty at the root. The page's own address can hold anything after it. */
export const PATH_PREFIX = new URL(import.meta.url).pathname.replace(/\/admin\/assets\/[^/]+$/, '');
