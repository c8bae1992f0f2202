import type { Namespace, Socket } from 'socket.io';
import { sameText, type OperatorSession, type Sessions } from '../sessions.ts';

const RECHECK_MS = 1000;

/**
 * Lets only logged-in operators into a namespace, for as long as their login lasts. `io.use` would not: it
 * guards the default namespace alone. The client sends the CSRF token in its `auth`, under `csrfField`.
 */
export function guardNamespace(namespace: Namespace, sessions: Sessions, csrfField: string): void {
  const logins = new WeakMap<Socket, OperatorSession>();

  function loginOf({ headers, auth }: Socket['handshake']): OperatorSession | undefined {
    const login = sessions.findQuietly(headers);
    const given: unknown = auth[csrfField];
    return login && typeof given === 'string' && sameText(given, login.csrfToken) ? login : undefined;
  }

  namespace.use((socket, next) => {
    const login = loginOf(socket.handshake);
    // Socket.IO's admin UI shows the handshake of every socket.
    Object.assign(socket.handshake, { headers: {}, auth: {}, query: {}, url: '' });
    if (!login) return next(new Error('not-authenticated'));
    logins.set(socket, login);
    next();
  });
  namespace.on('connection', (socket) => {
    const login = logins.get(socket) as OperatorSession;
    const timer = setInterval(() => sessions.isLive(login) || socket.disconnect(true), RECHECK_MS).unref();
    socket.on('disconnect', () => clearInterval(timer));
  });
}
