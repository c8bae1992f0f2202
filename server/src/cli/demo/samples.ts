// What the demo's API, page and banner agree on. The page imports this file, so it uses nothing of Node.

export interface SampleUser {
  id: string;
  name: string;
  token: string;
  channels: string[];
}

/** Fixed, because the README's examples use these tokens and rooms. */
export const SAMPLE_USERS: readonly SampleUser[] = [
  { id: 'alice', name: 'Alice', token: 'alice-token', channels: ['general', 'design'] },
  { id: 'bob', name: 'Bob', token: 'bob-token', channels: ['general', 'billing'] },
];

export const roomsOf = ({ channels }: SampleUser): object[] => channels.map((channel) => ({ channel }));

/** The channel that shows who is there and who is typing. */
export const SHARED_CHANNEL = 'general';

export const MAX_TEXT_LENGTH = 500;
