import type { Settings } from '../settings/index.ts';
import { denial, judgeReply, noAnswer, type Authenticate, type Verdict } from '../upstream/bootstrap.ts';
import type { Credentials } from '../upstream/credentials.ts';
import type { FetchAs } from './api-fetch.ts';
import { withDeadline } from './deadline.ts';
import { replyForHooks, replyFromHook } from './replies.ts';
import type { AuthenticateRequest, BootstrapReply } from './types.ts';

type AuthenticateSettings = Pick<
  Settings,
  'hooks' | 'bootstrapTimeout' | 'tokenScheme' | 'userIdPath' | 'maxJsonDepth'
>;

function judge(answer: unknown, { maxJsonDepth, userIdPath }: AuthenticateSettings): Verdict {
  if (answer === null || answer === false) return denial('the authenticate hook denied the client');
  try {
    return judgeReply(replyFromHook(answer, maxJsonDepth), userIdPath);
  } catch (error) {
    return denial(`the authenticate hook gave no usable reply: ${(error as Error).message}`, true);
  }
}

/** Puts the hook in the place of `bootstrap`, which the hook can still call. */
export function authenticateByHook(
  bootstrap: Authenticate,
  fetchAs: FetchAs,
  settings: AuthenticateSettings,
): Authenticate {
  const scheme = `${settings.tokenScheme} `;

  async function askApi(credentials: Credentials): Promise<BootstrapReply | null> {
    const verdict = await bootstrap(credentials);
    if (verdict.outcome === 'admitted') return replyForHooks(verdict.reply);
    if (verdict.outcome === 'denied') return null;
    throw new Error(verdict.reason);
  }

  return async (credentials) => {
    const { authorization = '', 'x-real-ip': address = '' } = credentials;
    const request: AuthenticateRequest = {
      headers: { ...credentials },
      token: authorization.startsWith(scheme) ? authorization.slice(scheme.length) : undefined,
      address,
      fetch: fetchAs({ credentials }),
      askApi() {
        const reply = askApi(credentials);
        // If the hook returns without awaiting it, its failure would otherwise end the process.
        reply.catch(() => {});
        return reply;
      },
    };
    try {
      const ask = (): unknown => settings.hooks.authenticate?.(request);
      return judge(
        await withDeadline(ask, settings.bootstrapTimeout, 'ROOMCAST_BOOTSTRAP_TIMEOUT'),
        settings,
      );
    } catch (error) {
      const cause = error instanceof Error ? error.message : 'it threw something that is not an Error';
      return noAnswer(`the authenticate hook failed: ${cause}`);
    }
  };
}
