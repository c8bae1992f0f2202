import { find, fromTemplate, textElement } from './dom.ts';

const MAX_ITEMS = 200;

/** Shows a trigger's data. Anyone with the API key can send any JSON, so other shapes are shown as JSON. */
export function showMessage(feed: HTMLElement, channel: string, data: unknown): void {
  const { from, text } = (data ?? {}) as Record<string, unknown>;
  const message = fromTemplate('message');
  find(message, 'b').textContent = typeof from === 'string' ? from : 'Trigger';
  find(message, '.channel').textContent = `#${channel}`;
  find(message, 'time').textContent = new Date().toLocaleTimeString();
  find(message, 'p').append(typeof text === 'string' ? text : textElement('code', JSON.stringify(data)));
  append(feed, message);
}

export function showNote(feed: HTMLElement, text: string): void {
  append(feed, textElement('aside', text));
}

function append(feed: HTMLElement, item: HTMLElement): void {
  feed.append(item);
  if (feed.childElementCount > MAX_ITEMS) feed.firstElementChild?.remove();
  feed.scrollTop = feed.scrollHeight;
}
