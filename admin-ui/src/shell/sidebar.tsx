import type { Session } from '@roomcast/shared/api';
import { useMutation } from '@tanstack/react-query';
import { ExternalLink, LogOut, Moon, Sun } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { useLinkState } from '../api/live.ts';
import { usePolled } from '../api/queries.ts';
import { logOut } from '../api/session.ts';
import { Brand } from '../components/brand.tsx';
import { Badge, ErrorNotice, Status } from '../components/tone.tsx';
import { humanize } from '../lib/format.ts';
import { chooseTheme, useTheme } from '../lib/theme.ts';
import { PAGES } from './pages.ts';
import { Shortcuts } from './shortcuts.tsx';

const ALERTS_POLL_MS = 10_000;

const LINK_LABELS = {
  connecting: <Status>Connecting</Status>,
  live: <Status tone="ok">Live</Status>,
  lost: <Status tone="warning">Disconnected</Status>,
};

/** Shows on every page that something needs attention. */
function AlertCount(): ReactNode {
  const alerts = usePolled('GET /alerts', { everyMs: ALERTS_POLL_MS }).data?.data ?? [];
  if (alerts.length === 0) return null;
  return (
    <span className="push">
      <Badge tone={alerts.some(({ level }) => level === 'critical') ? 'critical' : 'warning'}>
        {alerts.length}
        <span className="visually-hidden"> active alerts</span>
      </Badge>
    </span>
  );
}

function ThemeButton(): ReactNode {
  const other = useTheme() === 'dark' ? 'light' : 'dark';
  const label = `Use the ${other} theme`;
  return (
    <button className="button quiet icon" aria-label={label} title={label} onClick={() => chooseTheme(other)}>
      {other === 'dark' ? <Moon /> : <Sun />}
    </button>
  );
}

/** At phone width the navigation scrolls sideways. */
function reveal(link: HTMLAnchorElement | null): void {
  link?.parentElement?.scrollTo({ left: link.offsetLeft - (innerWidth - link.offsetWidth) / 2 });
}

export function Sidebar({ session }: { session: Session }): ReactNode {
  const [current] = useLocation();
  const leaving = useMutation({ mutationFn: logOut });
  return (
    <header className="sidebar">
      <Brand />
      <nav aria-label="Main">
        {PAGES.map(({ path, title, icon: Icon }) => (
          <Link key={path} href={path} {...(path === current && { 'aria-current': 'page', ref: reveal })}>
            <Icon />
            {title}
            {path === '/' && <AlertCount />}
          </Link>
        ))}
        {session.socketio_admin_url && (
          <a href={session.socketio_admin_url} target="_blank" rel="noreferrer">
            <ExternalLink />
            Socket.IO admin
          </a>
        )}
      </nav>
      <ErrorNotice error={leaving.error} />
      <div className="sidebar-foot">
        {LINK_LABELS[useLinkState().name]}
        <span className="role muted small" title={`Roomcast ${session.version}, served by ${session.node}`}>
          {humanize(session.role)}
        </span>
        <Shortcuts />
        <ThemeButton />
        <button
          className="button quiet icon"
          aria-label="Log out"
          title="Log out"
          onClick={() => leaving.mutate()}
        >
          <LogOut />
        </button>
      </div>
    </header>
  );
}
