/** By a rig file's `adc`. */
export const ADC_BITS = { internal: 10, mcp3201: 12 };
