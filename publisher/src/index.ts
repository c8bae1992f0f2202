// The export `roomcast/publisher`, for an API's side.
export { createPublisher } from './publisher.ts';
export {
  PublishError,
  type PublishErrorCode,
  type Publisher,
  type PublisherOptions,
  type Trigger,
} from './types.ts';
export { verifyWebhook, WebhookError, type VerifiedWebhook } from './verify-webhook.ts';
