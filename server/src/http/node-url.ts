// Apart from the listener, so that a command can find a node without loading the gateway.

/** Where a server listens. A socket takes the place of host and port. */
export interface Place {
  readonly host?: string;
  readonly port?: number;
  readonly socket?: string | undefined;
}

export function urlOf({ host = '', port, socket }: Place, isTls: boolean, prefix: string): string {
  const scheme = isTls ? 'https' : 'http';
  if (socket !== undefined) return `${scheme}://unix:${socket}:${prefix}`;
  return `${scheme}://${host.includes(':') ? `[${host}]` : host}:${port}${prefix}`;
}

/** The URL at which this machine reaches a server that is bound to `place`. */
export function localUrl(place: Place, isTls: boolean, prefix = ''): string {
  const isEverywhere = place.host === '0.0.0.0' || place.host === '::';
  return urlOf(isEverywhere ? { ...place, host: '127.0.0.1' } : place, isTls, prefix);
}
