/** The steps from a calibration to a run's designs, as a `Workshop` performs them. */

export { pointInformation } from '../../../link/points/information.js';
export { idealBer } from '../../prediction/ber.js';
export { planPoint } from '../../prediction/plan-epoch.js';
export { settleStep } from '../sweeps/run-settings.js';
export { settle } from './defaults.js';
export { epochWarnings } from './warnings.js';

export const DESIGN_TASKS = import.meta.url;
