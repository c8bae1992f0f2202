import { expect, onTestFinished, test, vi } from 'vitest';
import { tempDir } from '@roomcast/testing';
import { OnlineJournal } from '../../src/webhooks/online/journal.ts';
import { startRig } from '../rig.ts';
import { startReceiver } from './helpers.ts';

test.each([true, false])(
  'a node that stops leaves no connection listed (a full report: %s)',
  async (isFull) => {
    const receiver = await startReceiver();
    const options = {
      ...receiver.options,
      dataDir: tempDir(),
      webhookEvents: 'connection.closed',
      offlineDelay: '1h',
    };
    const wantsEveryone = vi.spyOn(OnlineJournal.prototype, 'wantsEveryone', 'get').mockReturnValue(isFull);
    onTestFinished(() => wantsEveryone.mockRestore());
    const first = await startRig(options, receiver.api);
    await first.plain('ann');
    await vi.waitUntil(
      () => first.parts.database.all('SELECT id FROM open_connections').length === 1,
      20_000,
    );
    await first.node.close();

    const { parts } = await startRig(options, receiver.api);
    expect(parts.database.all('SELECT id FROM open_connections')).toEqual([]);
  },
);
