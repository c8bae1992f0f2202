// Importing these values would bundle zod, whose use of eval the content security policy forbids.
// Their types make the compiler refuse a copy that differs.
import type * as api from '@roomcast/shared/api';

export const CSRF_HEADER: typeof api.CSRF_HEADER = 'X-CSRF-Token';
export const LIVE_NAMESPACE: typeof api.LIVE_NAMESPACE = '/dashboard';
export const MAX_PAGE_SIZE: typeof api.MAX_PAGE_SIZE = 1000;
