/** Which of the mother code's bits A0 B0 A1 B1… each rate sends, as in IEEE 802.11. */
export const PUNCTURING = { '1/2': [1, 1], '2/3': [1, 1, 1, 0], '3/4': [1, 1, 1, 0, 0, 1] };

export type CodeRate = keyof typeof PUNCTURING;

export const CODE_RATES = Object.keys(PUNCTURING) as CodeRate[];
