import { fileURLToPath } from 'node:url';
import express, { type Express } from 'express';
import helmet from 'helmet';
import { sampleApi } from './sample-api.ts';

/** The build puts the page in dist/demo, beside the bundle that holds this file. */
const PAGE_DIR = fileURLToPath(new URL('demo/', import.meta.url));

/** The sample app: its page and its API. */
export function demoSite(gatewayUrl: string, apiKey: string): Express {
  const self = "'self'";
  const none = "'none'";
  const directives = {
    defaultSrc: [none],
    scriptSrc: [self],
    styleSrc: [self],
    imgSrc: [self],
    connectSrc: [self, gatewayUrl, gatewayUrl.replace(/^http/, 'ws')],
    baseUri: [none],
    formAction: [none],
    frameAncestors: [none],
    requireTrustedTypesFor: ["'script'"],
  };
  return express()
    .use(
      helmet({ contentSecurityPolicy: { useDefaults: false, directives }, strictTransportSecurity: false }),
    )
    .get('/config.json', (_request, response) => void response.json({ gateway_url: gatewayUrl }))
    .use('/api', sampleApi(gatewayUrl, apiKey))
    .use(express.static(PAGE_DIR));
}
