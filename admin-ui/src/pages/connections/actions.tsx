import type { ConnectionSummary } from '@roomcast/shared/api';
import { History, RefreshCw, Unplug } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { request } from '../../api/request.ts';
import { useIsAdmin } from '../../api/session.ts';
import { useAction } from '../../api/use-action.ts';
import { Dialog } from '../../components/dialog.tsx';
import { useToast } from '../../components/toast.tsx';
import { ErrorNotice } from '../../components/tone.tsx';
import { links } from '../../lib/links.ts';

function DisconnectPrompt({
  connection,
  onClose,
}: {
  connection: ConnectionSummary;
  onClose: () => void;
}): ReactNode {
  const { id, user_id: user } = connection;
  const toast = useToast();
  const [everywhere, setEverywhere] = useState(false);
  const disconnect = useAction<unknown>(
    () =>
      everywhere && user !== null
        ? request('POST /users/{id}/disconnect', { id: user })
        : request('DELETE /connections/{id}', { id }),
    () => {
      toast('Disconnected.');
      onClose();
    },
  );
  return (
    <Dialog kind="prompt" title="Disconnect this client?" onClose={onClose}>
      <p>It can connect again for as long as your API admits it.</p>
      {user !== null && (
        <label className="row">
          <input type="checkbox" checked={everywhere} onChange={() => setEverywhere(!everywhere)} />
          Close this user’s other connections too
        </label>
      )}
      <ErrorNotice error={disconnect.error} />
      <div className="row">
        <button className="button push" onClick={onClose}>
          Cancel
        </button>
        <button className="button danger" disabled={disconnect.isPending} onClick={() => disconnect.mutate()}>
          Disconnect
        </button>
      </div>
    </Dialog>
  );
}

export function ConnectionActions({ connection }: { connection: ConnectionSummary }): ReactNode {
  const user = connection.user_id;
  const isAdmin = useIsAdmin();
  const toast = useToast();
  const [isAsking, setAsking] = useState(false);
  const refresh = useAction(
    (id: string) => request('POST /users/{id}/refresh', { id }),
    () => toast('The API is being asked again for this user’s grants.'),
  );
  return (
    <>
      <div className="row">
        {user !== null && (
          <Link className="button" href={links.user(user)}>
            <History />
            What they got and missed
          </Link>
        )}
        {isAdmin && user !== null && (
          <button className="button" disabled={refresh.isPending} onClick={() => refresh.mutate(user)}>
            <RefreshCw />
            Refresh permissions
          </button>
        )}
        {isAdmin && (
          <button className="button" onClick={() => setAsking(true)}>
            <Unplug />
            Disconnect
          </button>
        )}
      </div>
      <ErrorNotice error={refresh.error} />
      {isAsking && <DisconnectPrompt connection={connection} onClose={() => setAsking(false)} />}
    </>
  );
}
