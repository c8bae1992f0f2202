// The export `roomcast/publisher`, for an API's side. Nothing here may import the gateway.
export { PublishError, type PublishErrorCode } from './errors.ts';
export { createPublisher } from './publisher.ts';
export type { Publisher, PublisherOptions, Trigger } from './types.ts';
export { verifyWebhook, WebhookError, type VerifiedWebhook } from './verify-webhook.ts';
