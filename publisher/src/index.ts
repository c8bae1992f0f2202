// The export `roomcast/publisher`, for an API's side.
export type { RoomDeclaration, RoomsAndData } from '@roomcast/shared';
export { createPublisher } from './publisher.ts';
export { signGrants, type GrantClaims, type SigningOptions } from './sign-grants.ts';
export {
  PublishError,
  type PublishErrorCode,
  type Publisher,
  type PublisherOptions,
  type Trigger,
  type TypedPublisher,
  type TypedTrigger,
} from './types.ts';
export { verifyWebhook, WebhookError, type VerifiedWebhook } from './verify-webhook.ts';
