import { TokenVerifier } from '../../access/token-verifier.ts';
import { takesSignedGrants } from '../../gateway/settings/grants.ts';
import type { Settings } from '../../gateway/settings/settings.ts';
import { refillSeconds } from '../../log/topology.ts';
import { failure, ok, warning, type CheckFinding } from './finding.ts';

async function describeToken(
  verifier: TokenVerifier,
  jwt: string,
  settings: Settings,
): Promise<CheckFinding[]> {
  const token = await verifier.verify(jwt, Date.now);
  if ('code' in token) return [failure(`${token.detail} (${token.code})`)];
  const { admitted, userId, issuedAt, expiresAt } = token;
  if (admitted.warning) return [failure(admitted.warning.replace('the bootstrap reply', 'the token'))];
  const { count } = admitted.grants;
  const held = `${count} grant${count === 1 ? '' : 's'} until ${new Date(expiresAt).toISOString()}`;
  const findings = [ok(`the token admits user ${userId} with ${held}, unless it was revoked`)];
  const known = refillSeconds(settings.history);
  if (settings.amqpUrl && expiresAt - issuedAt > known * 1000) {
    findings.push(
      warning(
        `a node that has just started refuses a token that is older than ${known} s, and this one lives longer`,
        'sign tokens for a shorter time, or raise ROOMCAST_HISTORY',
      ),
    );
  }
  return findings;
}

/** Fetches the key set, and judges a token as a node would, but for revocation. */
export async function checkSignedGrants(
  settings: Settings,
  jwt: string | undefined,
): Promise<CheckFinding[]> {
  if (!takesSignedGrants(settings)) {
    const advice = 'set ROOMCAST_JWT_SECRET or ROOMCAST_JWT_JWKS_URL';
    return jwt === undefined ? [] : [failure('signed grants are off, so a node ignores this token', advice)];
  }
  const verifier = new TokenVerifier(settings);
  const { keySet } = verifier;
  const findings = settings.jwtSecret ? [ok('HS256 tokens are taken; pass --jwt to try one')] : [];
  if (keySet) {
    await keySet.load();
    const problem = keySet.problem ?? (keySet.count === 0 ? 'it has no keys' : undefined);
    findings.push(
      problem
        ? failure(`the key set can't be used: ${problem}`, 'start its server, or mend ROOMCAST_JWT_JWKS_URL')
        : ok(`the key set has ${keySet.count} key${keySet.count === 1 ? '' : 's'}`),
    );
    if (settings.jwtAudience === undefined) {
      const detail = 'a token that these keys sign for any other service is taken too';
      findings.push(warning(detail, 'set ROOMCAST_JWT_AUDIENCE'));
    }
  }
  if (jwt !== undefined) findings.push(...(await describeToken(verifier, jwt, settings)));
  await keySet?.close();
  return findings;
}
