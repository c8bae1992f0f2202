import { Counter, Gauge, type Registry } from 'prom-client';

/** One number, or a number for each value of the metric's label. */
type Reading = number | Record<string, number>;

export interface ScrapedMetric {
  /** Without `roomcast_`. One that ends in `_total` is a counter, any other a gauge. */
  name: string;
  help: string;
  label?: string;
  read: () => Reading;
}

/** Adds metrics that are read at each scrape, so that keeping them costs no more than a plain number. */
export function addScraped(registry: Registry, metrics: ScrapedMetric[]): void {
  for (const { name, help, label, read } of metrics) {
    const Kind = name.endsWith('_total') ? Counter : Gauge;
    new Kind({
      name: `roomcast_${name}`,
      help,
      labelNames: label ? [label] : [],
      registers: [registry],
      collect(this: Counter | Gauge) {
        const reading = read();
        this.reset();
        if (typeof reading === 'number') this.inc(reading);
        else
          for (const [value, amount] of Object.entries(reading)) this.inc({ [label ?? '']: value }, amount);
      },
    });
  }
}
