// The demo's page: for each sample user, a feed and a form to post with.
import { type ConnectionStatus, createClient } from '../../../../../client/src/index.ts';
import { MAX_TEXT_LENGTH, SAMPLE_USERS, SHARED_CHANNEL, type SampleUser } from '../samples.ts';
import { type Company, joinCompany } from './company.ts';

const MAX_ITEMS = 200;
const LABELS: Record<ConnectionStatus['state'], string> = {
  connecting: 'Connecting…',
  connected: 'Live',
  reconnecting: 'Reconnecting…',
  denied: 'Denied by the API',
  disconnected: 'Offline',
};

function find<Found extends Element = HTMLElement>(root: ParentNode, selector: string): Found {
  const found = root.querySelector<Found>(selector);
  if (!found) throw new Error(`The page has no ${selector}`);
  return found;
}

function fromTemplate(id: string): HTMLElement {
  const { content } = find<HTMLTemplateElement>(document, `#${id}`);
  return document.importNode(find(content, '*'), true);
}

function textElement(tag: string, text: string): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent: text });
}

/** Shows a trigger's data. Anyone with the API key can send any JSON, so other shapes are shown as JSON. */
function showMessage(feed: HTMLElement, channel: string, data: unknown): void {
  const { from, text } = (data ?? {}) as Record<string, unknown>;
  const message = fromTemplate('message');
  find(message, 'b').textContent = typeof from === 'string' ? from : 'Trigger';
  find(message, '.channel').textContent = `#${channel}`;
  find(message, 'time').textContent = new Date().toLocaleTimeString();
  find(message, 'p').append(typeof text === 'string' ? text : textElement('code', JSON.stringify(data)));
  append(feed, message);
}

function showNote(feed: HTMLElement, text: string): void {
  append(feed, textElement('aside', text));
}

function append(feed: HTMLElement, item: HTMLElement): void {
  feed.append(item);
  if (feed.childElementCount > MAX_ITEMS) feed.firstElementChild?.remove();
  feed.scrollTop = feed.scrollHeight;
}

/** Posts go to the API over plain HTTP. They appear in a feed only when Roomcast delivers them. */
function setUpComposer(form: HTMLElement, user: SampleUser, company: Company): void {
  const channel = find<HTMLSelectElement>(form, 'select');
  const input = find<HTMLInputElement>(form, 'input');
  const problem = find(form, '.problem');
  channel.append(...user.channels.map((name) => new Option(`#${name}`, name)));
  input.placeholder = `Post as ${user.name}`;
  input.maxLength = MAX_TEXT_LENGTH;

  const tellTyping = (): void => company.setTyping(input.value !== '' && channel.value === SHARED_CHANNEL);
  form.addEventListener('input', tellTyping);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    const text = input.value;
    input.value = problem.textContent = '';
    tellTyping();
    post(user, channel.value, text).catch((error: Error) => {
      input.value ||= text;
      problem.textContent = `Not posted: ${error.message}`;
    });
  });
}

async function post(user: SampleUser, channel: string, text: string): Promise<void> {
  const response = await fetch('api/messages/', {
    method: 'POST',
    headers: { authorization: `Token ${user.token}`, 'content-type': 'application/json' },
    body: JSON.stringify({ channel, text }),
  });
  if (!response.ok) throw new Error(((await response.json()) as { message: string }).message);
}

function userPanel(user: SampleUser, gatewayUrl: string): HTMLElement {
  const panel = fromTemplate('user');
  const feed = find(panel, '.feed');
  panel.setAttribute('aria-label', user.name);
  find(panel, 'h2').textContent = user.name;
  find(panel, '.avatar').textContent = user.name.charAt(0);

  const client = createClient({ url: gatewayUrl, token: user.token });
  const subscriptions = user.channels.map((channel) =>
    client.subscribe({ channel }, (data) => showMessage(feed, channel, data), {
      onRefetch: () =>
        showNote(feed, `#${channel} can't be replayed. An app would load its data again here.`),
      onStatus: showStatus,
    }),
  );

  const company = joinCompany(client, SHARED_CHANNEL, user.id, (present, typing) => {
    find(panel, '.company ul').replaceChildren(...present.map((name) => textElement('li', name)));
    find(panel, '.typing').textContent = typing.map((name) => `${name} is typing…`).join(' ');
  });
  setUpComposer(find(panel, 'form'), user, company);

  function showStatus(): void {
    const { state, grants } = client.status;
    const isSubscribing = subscriptions.some(({ status }) => status.state !== 'live');
    const shown = state === 'connected' && isSubscribing ? 'connecting' : state;
    panel.dataset.state = shown;
    find(panel, '.state').textContent = LABELS[shown];
    find(panel, '.grants').replaceChildren(...grants.map((room) => textElement('li', JSON.stringify(room))));
  }
  client.onStatus(showStatus);
  showStatus();

  const online = find<HTMLInputElement>(panel, '.switch input');
  online.addEventListener('change', () => {
    showNote(feed, online.checked ? 'Back online, catching up' : 'Went offline');
    if (online.checked) client.connect();
    else client.disconnect();
  });
  return panel;
}

const config = (await (await fetch('config.json')).json()) as { gateway_url: string };
find<HTMLAnchorElement>(document, '#dashboard').href = `${config.gateway_url}/admin/`;
const alone = SAMPLE_USERS.filter(({ id }) => id === new URLSearchParams(location.search).get('user'));
const users = alone.length > 0 ? alone : SAMPLE_USERS;
// The link opens the other user's window, and this one keeps the first.
const split = find<HTMLAnchorElement>(document, '#split');
split.search = `user=${SAMPLE_USERS.find((user) => user !== users[0])!.id}`;
if (users.length > 1)
  split.addEventListener('click', () => setTimeout(() => (location.search = `user=${users[0]!.id}`)));
find(document, 'main').append(...users.map((user) => userPanel(user, config.gateway_url)));
