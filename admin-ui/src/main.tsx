import './styles/index.css';
import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import { Router } from 'wouter';
import { queryClient } from './api/queries.ts';
import { ToastProvider } from './components/toast.tsx';
import { PATH_PREFIX } from './lib/path-prefix.ts';
import { restoreTheme } from './lib/theme.ts';
import { App } from './shell/app.tsx';

restoreTheme();
createRoot(document.getElementById('root') as HTMLElement).render(
  <QueryClientProvider client={queryClient}>
    <ToastProvider>
      <Router base={`${PATH_PREFIX}/admin`}>
        <App />
      </Router>
    </ToastProvider>
  </QueryClientProvider>,
);
