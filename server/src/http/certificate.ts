import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { SettingsError, variableName } from '../platform/errors.ts';

export interface TlsOptions {
  readonly tlsCert?: string | undefined;
  readonly tlsKey?: string | undefined;
}

function readPem(options: TlsOptions, setting: keyof TlsOptions): Buffer {
  const path = options[setting];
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
export function readCertificate(options: TlsOptions): { cert: Buffer; key: Buffer } | undefined {
  if (options.tlsCert === undefined && options.tlsKey === undefined) return undefined;
  const [cert, key] = [readPem(options, 'tlsCert'), readPem(options, 'tlsKey')];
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
