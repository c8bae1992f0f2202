export { createGateway, type Gateway, type GatewayOptions } from './gateway/gateway.ts';
export type {
  ApiFetch,
  AuthenticateRequest,
  BootstrapReply,
  HookConnection,
  Hooks,
} from './access/hooks/types.ts';
