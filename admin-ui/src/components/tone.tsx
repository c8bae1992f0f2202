import { CircleCheck, CircleMinus, Info, OctagonAlert, TriangleAlert, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';

export type Tone = 'neutral' | 'accent' | 'ok' | 'warning' | 'critical';

interface Toned {
  tone?: Tone;
  children: ReactNode;
}

/** Each tone has its own shape, so that colour is never the only sign. */
const ICONS: Record<Tone, LucideIcon> = {
  neutral: CircleMinus,
  accent: Info,
  ok: CircleCheck,
  warning: TriangleAlert,
  critical: OctagonAlert,
};

export function ToneIcon({ tone }: { tone: Tone }): ReactNode {
  const Icon = ICONS[tone];
  return <Icon />;
}

export function Badge({ tone = 'neutral', children }: Toned): ReactNode {
  return (
    <span className="badge" data-tone={tone}>
      {children}
    </span>
  );
}

export function Status({ tone = 'neutral', children }: Toned): ReactNode {
  return (
    <span className="status" data-tone={tone}>
      <ToneIcon tone={tone} />
      {children}
    </span>
  );
}

export function Notice({
  tone = 'accent',
  role,
  children,
}: Toned & { role?: 'alert' | 'status' }): ReactNode {
  return (
    <div className="notice" data-tone={tone} role={role}>
      <ToneIcon tone={tone} />
      <div>{children}</div>
    </div>
  );
}

export function ErrorNotice({ error }: { error: Error | null }): ReactNode {
  return (
    error && (
      <Notice tone="critical" role="alert">
        {error.message}
      </Notice>
    )
  );
}
