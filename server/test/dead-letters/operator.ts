import { waitFor } from '@roomcast/testing';
import { toLine } from '../../src/dead-letters/archive.ts';
import { ADMIN_TOKEN } from '../rig.ts';

/** Calls a node's dead-letter routes. */
export function operator(url, token = ADMIN_TOKEN) {
  const send = (path, body?) =>
    fetch(`${url}/api/v1/dead-letters${path}`, {
      method: body === undefined ? 'GET' : 'POST',
      headers: { authorization: `Bearer ${token}` },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
  async function call(path, body?) {
    const response = await send(path, body);
    return { status: response.status, ...(await response.json()) };
  }
  return {
    send,
    call,
    import: (letters) => call('/import', letters.map((letter) => toLine(letter)).join('')),
    /** Resolves to the first page once the list has that many. */
    listed: (count) =>
      waitFor(async () => {
        const { data, meta } = await call('');
        return meta?.total === count && data;
      }, `${count} dead letters`),
  };
}
