import type { Session } from '@roomcast/shared/api';
import { Compass } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import { Link, Route, Switch, useLocation } from 'wouter';
import { openLink, useLinkState } from '../api/live.ts';
import { SessionContext, useSessionQuery } from '../api/session.ts';
import { Page } from '../components/layout.tsx';
import { Failure, Loading, Placeholder } from '../components/states.tsx';
import { Notice } from '../components/tone.tsx';
import { formatClock } from '../lib/format.ts';
import { LoginPage } from '../pages/login/page.tsx';
import { CrashBoundary } from './crash-boundary.tsx';
import { PAGES } from './pages.ts';
import { Sidebar } from './sidebar.tsx';

function LinkBanner(): ReactNode {
  const link = useLinkState();
  if (link.name !== 'lost') return null;
  return (
    <div className="link-banner">
      <Notice tone="warning" role="alert">
        <strong>Disconnected from the gateway since {formatClock(link.since)}.</strong> What you see may be
        out of date. Reconnecting…
      </Notice>
    </div>
  );
}

function NotFound(): ReactNode {
  return (
    <Page title="Not found" lead="There is no page at this address.">
      <Placeholder
        icon={Compass}
        title="Nothing here"
        action={
          <Link className="button" href="/">
            Go to the overview
          </Link>
        }
      >
        The link may be mistyped.
      </Placeholder>
    </Page>
  );
}

function Shell({ session }: { session: Session }): ReactNode {
  const [path] = useLocation();
  useEffect(() => openLink(session.csrf_token), [session.csrf_token]);
  useEffect(() => void scrollTo(0, 0), [path]);
  return (
    <SessionContext value={session}>
      <div className="shell">
        <a className="skip-link" href="#main">
          Skip to the page
        </a>
        <Sidebar session={session} />
        <main id="main" tabIndex={-1}>
          <LinkBanner />
          <CrashBoundary key={path}>
            <Switch>
              {PAGES.map((page) => (
                <Route key={page.path} path={page.path}>
                  <page.component />
                </Route>
              ))}
              <Route component={NotFound} />
            </Switch>
          </CrashBoundary>
        </main>
      </div>
    </SessionContext>
  );
}

export function App(): ReactNode {
  const { data: session, error, refetch } = useSessionQuery();
  if (session) return <Shell session={session} />;
  if (session === null) return <LoginPage />;
  return (
    <main className="page">{error ? <Failure error={error} retry={() => refetch()} /> : <Loading />}</main>
  );
}
