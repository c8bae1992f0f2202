import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { request, urlOf } from '../../api/request.ts';
import { Field } from '../../components/field.tsx';
import { Page } from '../../components/layout.tsx';
import { Loaded } from '../../components/states.tsx';
import { useUrlState } from '../../lib/url-state.ts';
import './api.css';
import { operationsOf, type OpenApiDocument, type Operation } from './operations.ts';
import { TryRoute } from './try-route.tsx';

function Routes({ operations }: { operations: Operation[] }): ReactNode {
  const { params, hrefWith } = useUrlState();
  // Not in the address or in storage, so it ends with the page.
  const [secret, setSecret] = useState('');
  const chosen = operations.find(({ operationId }) => operationId === params.route) ?? operations[0];
  const tags = [...new Set(operations.map(({ tags: [tag] }) => tag))];
  const grouped = tags.flatMap((tag) => operations.filter((operation) => operation.tags[0] === tag));
  return (
    <div className="api">
      <div className="stack">
        <Field label="Send with a key or token">
          {(id) => (
            <input
              id={id}
              className="input"
              type="password"
              autoComplete="new-password"
              placeholder="Empty uses your login"
              value={secret}
              onChange={(event) => setSecret(event.target.value)}
            />
          )}
        </Field>
        <ul className="card api-routes" aria-label="Routes">
          {grouped.map((operation) => (
            <li key={operation.operationId}>
              <Link
                href={hrefWith({ route: operation.operationId })}
                title={operation.summary}
                aria-current={operation === chosen}
              >
                <strong className="toned" data-tone={operation.method === 'GET' ? 'ok' : 'accent'}>
                  {operation.method}
                </strong>{' '}
                <code>{operation.path.replace('/api/v1', '')}</code>
              </Link>
            </li>
          ))}
        </ul>
      </div>
      {chosen && <TryRoute key={chosen.operationId} operation={chosen} secret={secret.trim()} />}
    </div>
  );
}

export function ApiPage(): ReactNode {
  const query = useQuery({
    queryKey: ['GET /openapi.json'],
    queryFn: async ({ signal }) =>
      operationsOf((await request('GET /openapi.json', { signal })) as OpenApiDocument),
  });
  const download = (
    <a className="button" href={urlOf('GET /openapi.json', {})} download>
      Download OpenAPI
    </a>
  );
  return (
    <Page title="API" lead="Try any route of this gateway's HTTP API." actions={download}>
      <Loaded query={query}>{(operations) => <Routes operations={operations} />}</Loaded>
    </Page>
  );
}
