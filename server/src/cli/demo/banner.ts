import { roomsOf, SAMPLE_USERS, type SampleUser } from './samples.ts';

export interface DemoDetails {
  pageUrl: string;
  gatewayUrl: string;
  /** Each is absent when the secret is the user's own: that one is never printed. */
  generatedKey?: string;
  generatedToken?: string;
  /** Variables that are set, and that only `serve` would use. */
  ignored: string[];
}

const row = (label: string, value: string): string => `  ${label.padEnd(13)}${value}`;

function userRow(user: SampleUser): string {
  const rooms = roomsOf(user).map((room) => JSON.stringify(room));
  return row(user.name, user.token.padEnd(13) + rooms.join(' '));
}

/** What the banner says, for a program. */
export function summary({ pageUrl, gatewayUrl, generatedKey, generatedToken }: DemoDetails): object {
  return {
    page_url: `${pageUrl}/`,
    gateway_url: gatewayUrl,
    api_key: generatedKey ?? null,
    admin_token: generatedToken ?? null,
    users: SAMPLE_USERS.map((user) => ({ name: user.name, token: user.token, rooms: roomsOf(user) })),
  };
}

export function banner({ pageUrl, gatewayUrl, generatedKey, generatedToken, ignored }: DemoDetails): string {
  const trigger = { rooms: [{ channel: 'general' }], data: { text: 'Hello from curl' } };
  return [
    '',
    'The Roomcast demo is running. Ctrl-C stops it.',
    ...(ignored.length > 0 ? [`It ignores ${ignored.join(', ')}.`] : []),
    'To serve your own API, set ROOMCAST_API_URL and run npm start or roomcast serve.',
    '',
    row('Open', `${pageUrl}/`),
    row('Dashboard', `${gatewayUrl}/admin/ (log in with the admin token)`),
    '',
    row('Gateway', gatewayUrl),
    row('Sample API', `${pageUrl}/api/`),
    row('API key', generatedKey ?? 'from ROOMCAST_API_KEYS'),
    row('Admin token', generatedToken ?? 'from ROOMCAST_ADMIN_TOKEN'),
    '',
    'Sample users, with their tokens and rooms:',
    '',
    ...SAMPLE_USERS.map(userRow),
    '',
    'Send a trigger from another terminal, and watch it arrive on the page:',
    '',
    `  curl ${gatewayUrl}/api/v1/triggers \\`,
    `    -H "Authorization: Bearer ${generatedKey ?? '${ROOMCAST_API_KEYS%%,*}'}" \\`,
    `    -d '${JSON.stringify(trigger)}'`,
    '',
    '',
  ].join('\n');
}
