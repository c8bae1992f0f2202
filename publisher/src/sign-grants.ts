import { createPrivateKey, type KeyObject } from 'node:crypto';
import { checkRoomValue, stringify } from './encode.ts';

/** What a token says about its user. A bigint in a room is written as the number that it is. */
export interface GrantClaims {
  userId: string | number | bigint;
  allowedRooms: readonly object[];
  presenceRooms?: readonly object[];
  signalRooms?: readonly object[];
  presenceInfo?: unknown;
}

export type SigningOptions = {
  /** In seconds. Default: 900. */
  expiresIn?: number;
  issuer?: string;
  audience?: string;
} & (
  | {
      /** The value of ROOMCAST_JWT_SECRET. Of two, the first signs. */
      secret: string;
    }
  | {
      /** An RSA, P-256 or Ed25519 key, as PEM or as a KeyObject. Its public half is in your key set under `keyId`. */
      privateKey: string | { readonly type: string; readonly asymmetricKeyType?: string | undefined };
      keyId?: string;
    }
);

const ALGORITHMS: Record<string, string> = { rsa: 'RS256', ec: 'ES256', ed25519: 'EdDSA' };

function readKey(options: SigningOptions): { key: KeyObject | Uint8Array; alg: string; kid?: string } {
  if (!('privateKey' in options)) {
    const secret = typeof options.secret === 'string' && options.secret.split(',')[0]!.trim();
    if (!secret) throw new TypeError('give the value of ROOMCAST_JWT_SECRET as secret, or give a privateKey');
    return { key: Buffer.from(secret), alg: 'HS256' };
  }
  const { privateKey, keyId: kid } = options;
  const key = typeof privateKey === 'string' ? createPrivateKey(privateKey) : (privateKey as KeyObject);
  const alg = ALGORITHMS[key?.asymmetricKeyType ?? ''];
  if (!alg) throw new TypeError('privateKey must be an RSA, P-256 or Ed25519 key');
  return { key, alg, kid };
}

/**
 * Signs a token that admits a client without a call to your API. Read the user's rights just before: the token counts
 * as issued now. Rejects with a TypeError that names a wrong argument.
 *
 * @example
 * const jwt = await signGrants({ userId: 7, allowedRooms: [{ customer: 1 }] }, { secret: process.env.JWT_SECRET });
 */
export async function signGrants(grants: GrantClaims, options: SigningOptions): Promise<string> {
  const iat = Math.floor(Date.now() / 1000);
  const { userId, allowedRooms, presenceRooms = [], signalRooms = [] } = grants;
  const { expiresIn = 900, issuer, audience } = options;
  if (!(Number.isFinite(userId) || typeof userId === 'bigint' || (typeof userId === 'string' && userId)))
    throw new TypeError('userId must be a string or a number');
  if (!Number.isFinite(expiresIn) || expiresIn <= 0)
    throw new TypeError('expiresIn must be a number of seconds');
  for (const [name, rooms] of Object.entries({ allowedRooms, presenceRooms, signalRooms })) {
    try {
      if (
        !Array.isArray(rooms) ||
        rooms.some((room) => !room || typeof room !== 'object' || Array.isArray(room))
      )
        throw new Error('"rooms" must be a list of objects');
      stringify(rooms, checkRoomValue);
    } catch (cause) {
      throw new TypeError((cause as Error).message.replace('"rooms"', name), { cause });
    }
  }
  const { key, ...header } = readKey(options);
  const claims = stringify({
    sub: String(userId),
    iat,
    exp: iat + expiresIn,
    iss: issuer,
    aud: audience,
    allowed_rooms: allowedRooms,
    presence_rooms: grants.presenceRooms,
    signal_rooms: grants.signalRooms,
    presence_info: grants.presenceInfo,
  });
  // A program that only sends triggers does not load it.
  const { CompactSign } = await import('jose');
  return new CompactSign(Buffer.from(claims)).setProtectedHeader({ ...header, typ: 'JWT' }).sign(key);
}
