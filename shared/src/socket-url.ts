// A node on a unix socket has a URL as nginx writes it: http://unix:/run/roomcast.sock:/live

const SOCKET_URL = /^(https?):\/\/unix:([/\\][^:]*)(?::(\/.*)?)?$/i;

/** Gives the socket to connect to, if the URL names one, and the URL to ask for. */
export function splitSocketUrl(url: string): { url: string; socketPath: string | undefined } {
  const [, scheme, socketPath, path = ''] = SOCKET_URL.exec(url) ?? [];
  return { url: socketPath === undefined ? url : `${scheme}://localhost${path}`, socketPath };
}
