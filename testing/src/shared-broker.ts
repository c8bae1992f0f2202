import type {} from 'vitest';
import type { TestProject } from 'vitest/node';
import { startBroker } from './broker.ts';

declare module 'vitest' {
  interface ProvidedContext {
    amqpUrl: string;
  }
}

/** Vitest's global set-up for the tests that share one broker through `inject('amqpUrl')`. */
export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const broker = await startBroker();
  project.provide('amqpUrl', broker.url);
  return () => broker.stop();
}
