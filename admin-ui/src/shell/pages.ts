import {
  Activity,
  Braces,
  Cable,
  Hash,
  Layers,
  MailWarning,
  ScrollText,
  SquareTerminal,
  UserRound,
  Zap,
  type LucideIcon,
} from 'lucide-react';
import type { ComponentType } from 'react';
import { ApiPage } from '../pages/api/page.tsx';
import { AuditPage } from '../pages/audit/page.tsx';
import { ConnectionsPage } from '../pages/connections/page.tsx';
import { ConsolePage } from '../pages/console/page.tsx';
import { DeadLettersPage } from '../pages/dead-letters/page.tsx';
import { OverviewPage } from '../pages/overview/page.tsx';
import { QueuesPage } from '../pages/queues/page.tsx';
import { RoomsPage } from '../pages/rooms/page.tsx';
import { TriggersPage } from '../pages/triggers/page.tsx';
import { UsersPage } from '../pages/users/page.tsx';

interface PageEntry {
  path: string;
  title: string;
  icon: LucideIcon;
  /** Pressed after `g`. */
  key: string;
  component: ComponentType;
}

export const PAGES: PageEntry[] = [
  { path: '/', title: 'Overview', icon: Activity, key: 'o', component: OverviewPage },
  { path: '/triggers', title: 'Triggers', icon: Zap, key: 'i', component: TriggersPage },
  { path: '/users', title: 'Users', icon: UserRound, key: 'u', component: UsersPage },
  { path: '/connections', title: 'Connections', icon: Cable, key: 'c', component: ConnectionsPage },
  { path: '/rooms', title: 'Rooms', icon: Hash, key: 'r', component: RoomsPage },
  { path: '/queues', title: 'Queues', icon: Layers, key: 'q', component: QueuesPage },
  { path: '/dead-letters', title: 'Dead letters', icon: MailWarning, key: 'd', component: DeadLettersPage },
  { path: '/console', title: 'Console', icon: SquareTerminal, key: 't', component: ConsolePage },
  { path: '/audit', title: 'Audit', icon: ScrollText, key: 'a', component: AuditPage },
  { path: '/api', title: 'API', icon: Braces, key: 'p', component: ApiPage },
];
