import { MAX_TEXT_LENGTH, type SampleUser } from '../samples.ts';
import { find } from './dom.ts';

/** Posts go to the API over plain HTTP. They appear in a feed only when Roomcast delivers them. */
export function setUpComposer(form: HTMLElement, user: SampleUser): void {
  const channel = find<HTMLSelectElement>(form, 'select');
  const input = find<HTMLInputElement>(form, 'input');
  const problem = find(form, '.problem');
  channel.append(...user.channels.map((name) => new Option(`#${name}`, name)));
  input.placeholder = `Post as ${user.name}`;
  input.maxLength = MAX_TEXT_LENGTH;

  form.addEventListener('submit', (event) => {
    event.preventDefault();
    const text = input.value;
    input.value = problem.textContent = '';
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
