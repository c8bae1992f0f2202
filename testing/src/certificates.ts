import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROGRAMS, requireProgram } from './programs.ts';
import { tempDir } from './temp-dir.ts';

/** PEM texts, and the files that hold them. */
export interface Certificates {
  ca: string;
  cert: string;
  key: string;
  caFile: string;
  certFile: string;
  keyFile: string;
}

/** Makes a private CA, and a server certificate from it for 127.0.0.1 and localhost. */
export function makeCertificates(): Certificates {
  const dir = tempDir();
  const issue = (args: string): void => {
    const request = `req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 ${args}`;
    execFileSync(requireProgram(PROGRAMS.openssl), request.split(' '), { cwd: dir, stdio: 'pipe' });
  };
  issue('-subj /CN=roomcast-test-ca -keyout ca-key.pem -out ca.pem');
  issue(
    '-subj /CN=localhost -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca-key.pem ' +
      '-addext subjectAltName=DNS:localhost,IP:127.0.0.1 -addext basicConstraints=CA:FALSE',
  );
  const caFile = join(dir, 'ca.pem');
  const certFile = join(dir, 'cert.pem');
  const keyFile = join(dir, 'key.pem');
  const read = (file: string): string => readFileSync(file, 'utf8');
  return { ca: read(caFile), cert: read(certFile), key: read(keyFile), caFile, certFile, keyFile };
}
