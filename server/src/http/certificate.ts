import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { SettingsError, variableName, type Settings } from '../settings/index.ts';

export type TlsSettings = Pick<Settings, 'tlsCert' | 'tlsKey'>;

function readPem(settings: TlsSettings, setting: keyof TlsSettings): Buffer {
  const path = settings[setting];
  if (path === undefined)
    throw new SettingsError(['set both ROOMCAST_TLS_CERT and ROOMCAST_TLS_KEY, or neither']);
  let problem = 'names an empty file';
  try {
    const pem = readFileSync(path);
    if (pem.length > 0) return pem;
  } catch (error) {
    // The message would quote the path, which may be a key that was pasted in its place.
    problem = `names a file that can't be read (${(error as NodeJS.ErrnoException).code})`;
  }
  throw new SettingsError([`${variableName(setting)} ${problem}`]);
}

/** The node's certificate and key as their files are now, or undefined without TLS. Throws unless they are a pair. */
export function readCertificate(settings: TlsSettings): { cert: Buffer; key: Buffer } | undefined {
  if (settings.tlsCert === undefined && settings.tlsKey === undefined) return undefined;
  const [cert, key] = [readPem(settings, 'tlsCert'), readPem(settings, 'tlsKey')];
  try {
    createSecureContext({ cert, key });
    // OpenSSL itself accepts a key of another algorithm, and then fails every handshake.
    if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) throw new Error('key mismatch');
  } catch (error) {
    throw new SettingsError([
      `ROOMCAST_TLS_CERT and ROOMCAST_TLS_KEY must be a PEM certificate and its unencrypted key (${(error as Error).message})`,
    ]);
  }
  return { cert, key };
}
