import { adaptiveOrders } from '../adaptive-orders.js';
import { pamScheme } from './paper-pam.js';

/** Plain PAM on the orders of Algorithm 1. */
export const cabm = pamScheme(adaptiveOrders);
