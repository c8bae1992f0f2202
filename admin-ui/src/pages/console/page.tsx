import './console.css';
import type { ReactNode } from 'react';
import { useIsAdmin } from '../../api/session.ts';
import { Page } from '../../components/layout.tsx';
import { Composer } from './composer.tsx';
import { Explainer } from './explainer.tsx';

export function ConsolePage(): ReactNode {
  return (
    <Page title="Console" lead="Find out whom a trigger would reach, and send one.">
      <div className="console">
        <Explainer />
        {useIsAdmin() && <Composer />}
      </div>
    </Page>
  );
}
