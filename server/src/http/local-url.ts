const LOOPBACK_OF: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '127.0.0.1' };

/** The URL at which this machine reaches a server that is bound to `host`. */
export function localUrl(host: string, port: number, isTls: boolean): string {
  const reachable = LOOPBACK_OF[host] ?? (host.includes(':') ? `[${host}]` : host);
  return `${isTls ? 'https' : 'http'}://${reachable}:${port}`;
}
