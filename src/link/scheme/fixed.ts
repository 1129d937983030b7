import { liveLeds } from '../mapping.js';
import { pamScheme, rankedOrders } from './paper-pam.js';

/** The paper's MV-IGCH baseline: the first LEDs take the higher order. */
export const fixed = pamScheme((link) => rankedOrders(link, liveLeds(link.gains)));
