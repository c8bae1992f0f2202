import type { IncomingMessage, ServerResponse } from 'node:http';
import type { TLSSocket } from 'node:tls';
import helmet, { type HelmetOptions } from 'helmet';
import type { Addresses } from '../access/client-address.ts';

/** None of them depends on the request, so helmet is asked once. */
function collect(options: HelmetOptions): Map<string, string> {
  const headers = new Map<string, string>();
  const response = { setHeader: headers.set.bind(headers), removeHeader() {} };
  helmet(options)({} as IncomingMessage, response as unknown as ServerResponse, () => {});
  return headers;
}

// The host's subdomains are not ours to decide about.
const OVER_TLS = collect({ strictTransportSecurity: { includeSubDomains: false } });
// Over plain HTTP, `upgrade-insecure-requests` would leave the dashboard blank on any host but localhost.
const PLAIN = collect({
  strictTransportSecurity: false,
  contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } },
});

/** Whether the client used TLS, to the node or to a proxy that it trusts. */
export function isSecure({ headers, socket }: IncomingMessage, { trust }: Addresses): boolean {
  const forwarded = headers['x-forwarded-proto'] as string | undefined;
  if (!forwarded || !trust(socket.remoteAddress!, 0)) return (socket as TLSSocket).encrypted === true;
  return forwarded.split(',', 1)[0]!.trim() === 'https';
}

/** What every answer of the HTTP API and the dashboard carries. */
export function securityHeaders(overTls: boolean): Map<string, string> {
  return overTls ? OVER_TLS : PLAIN;
}
