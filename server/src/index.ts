export { createGateway, type Gateway, type GatewayOptions } from './gateway.ts';
export type { ApiFetch, AuthenticateRequest, BootstrapReply, HookConnection, Hooks } from './hooks/types.ts';
