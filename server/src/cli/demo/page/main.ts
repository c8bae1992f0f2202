import { type ConnectionStatus, createClient } from '../../../../../client/src/index.ts';
import { SAMPLE_USERS, type SampleUser } from '../samples.ts';
import { setUpComposer } from './composer.ts';
import { find, fromTemplate, textElement } from './dom.ts';
import { showMessage, showNote } from './feed.ts';

const LABELS: Record<ConnectionStatus['state'], string> = {
  connecting: 'Connecting…',
  connected: 'Live',
  reconnecting: 'Reconnecting…',
  denied: 'Denied by the API',
  disconnected: 'Offline',
};

function userPanel(user: SampleUser, gatewayUrl: string): HTMLElement {
  const panel = fromTemplate('user');
  const feed = find(panel, '.feed');
  panel.setAttribute('aria-label', user.name);
  find(panel, 'h2').textContent = user.name;
  find(panel, '.avatar').textContent = user.name.charAt(0);
  setUpComposer(find(panel, 'form'), user);

  const client = createClient({ url: gatewayUrl, token: user.token });
  const subscriptions = user.channels.map((channel) =>
    client.subscribe({ channel }, (data) => showMessage(feed, channel, data), {
      onRefetch: () =>
        showNote(feed, `#${channel} can't be replayed. An app would load its data again here.`),
      onStatus: showStatus,
    }),
  );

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
find(document, 'main').append(...SAMPLE_USERS.map((user) => userPanel(user, config.gateway_url)));
