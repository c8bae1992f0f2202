import './login.css';
import { useMutation } from '@tanstack/react-query';
import { useState, type ReactNode, type SubmitEvent } from 'react';
import { logIn } from '../../api/session.ts';
import { Brand } from '../../components/brand.tsx';
import { Field } from '../../components/field.tsx';
import { ErrorNotice } from '../../components/tone.tsx';

export function LoginPage(): ReactNode {
  const [token, setToken] = useState('');
  // With no time in the cache, the token is forgotten along with this form.
  const login = useMutation({ mutationFn: logIn, gcTime: 0 });

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    login.mutate(token.trim());
  }

  return (
    <main className="login">
      <form className="card stack" onSubmit={submit}>
        <Brand />
        <h1>Log in</h1>
        <Field label="Token">
          {(id) => (
            <input
              id={id}
              className="input"
              type="password"
              autoComplete="current-password"
              required
              autoFocus
              value={token}
              onChange={(event) => setToken(event.target.value)}
            />
          )}
        </Field>
        <ErrorNotice error={login.error} />
        <button className="button primary" disabled={login.isPending}>
          Log in
        </button>
        <p className="muted small">
          Use the gateway’s <code>ROOMCAST_ADMIN_TOKEN</code>, or its <code>ROOMCAST_VIEWER_TOKEN</code> to
          look without changing anything.
        </p>
      </form>
    </main>
  );
}
