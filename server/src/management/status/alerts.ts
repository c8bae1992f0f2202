import type { Alert } from '@roomcast/shared/api';

/** Gives the cluster's active alerts. It is called every second while a dashboard is open. */
export type AlertSource = () => Alert[] | Promise<Alert[]>;

export class ActiveAlerts {
  readonly #sources: AlertSource[] = [];

  add(source: AlertSource): void {
    this.#sources.push(source);
  }

  async list(): Promise<Alert[]> {
    return (await Promise.all(this.#sources.map(async (source) => source()))).flat();
  }
}
