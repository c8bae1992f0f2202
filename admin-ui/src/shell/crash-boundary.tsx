import { Component, type ReactNode } from 'react';
import { Failure } from '../components/states.tsx';

interface State {
  error?: Error;
}

/** Keeps the navigation alive when a page fails, as it may while the nodes are upgraded under an open tab. */
export class CrashBoundary extends Component<{ children: ReactNode }, State> {
  override state: State = {};

  static getDerivedStateFromError(error: Error): State {
    return { error };
  }

  override render(): ReactNode {
    const { error } = this.state;
    return error ? <Failure error={error} retry={() => location.reload()} /> : this.props.children;
  }
}
