/**
 * Guesses the code page of text that is not Unicode. Detectors made for prose give up on the few words of a
 * header, so each page is scored by how surprising its reading would be, in nats.
 */

/** Characters, or a range of two-byte codes as [first, last], and the surprise of one of them. */
type Tier = [string | [number, number], number];

const [ASCII, RARE, MISPLACED] = [2.5, 16, 5];
const SIGNS: Tier = ['µ°²±×–—‘’“”€·§\u00a0', 4];
const SAMPLE_BYTES = 2000;

/** In order of preference, where readings are equally likely. */
const PAGES: Record<string, Tier[]> = {
  'windows-1252': [['äöüßéèàçñáíóúãõêâôåøæ', 3], ['ëïîûùìòœ', 5], SIGNS, ['³¹½¼¾«»©®™…•ºª¿¡£ðþýšž', 7]],
  'windows-1250': [['ąćęłńóśźżčěřšžůýáíéőűöüăşţ', 4], SIGNS],
  'windows-1254': [['ışğ', 3.2], ['İçöü', 4], SIGNS],
  'windows-1251': [['оеаинтсрвлкмдп', 2.8], ['уяыьгзбчйхжшюцщэфъёіїє№', 4.2], SIGNS],
  'windows-1253': [['αοιετσνηυρπκμλς', 3], ['άέήίόύώωγδχθφβξζψ', 4.4], SIGNS],
  gbk: [
    [[0xb0a1, 0xd7fe], 8.2],
    [[0xa1a1, 0xa6fe], 9],
  ],
  shift_jis: [
    [[0x829f, 0x8396], 6],
    [[0x889f, 0x9872], 8.4],
    [[0x8140, 0x829e], 9],
  ],
  big5: [
    [[0xa440, 0xc67e], 8.8],
    [[0xa140, 0xa3bf], 9],
  ],
  'euc-kr': [
    [
      '이의가는을를에서로하고기지사리자대시수일정도전인상부조신간험실번호위치값광원력압류득채널측온거책밝명장동구',
      5.5,
    ],
    [[0xb0a1, 0xc8fe], 9],
  ],
};

/** Throws `RangeError` for an unknown name. */
export function decodeAs(bytes: Uint8Array, encoding: string): string {
  // Unless it is streaming, Node.js 20 decodes Windows-1252 as Latin-1 and loses dashes and quotes.
  return new TextDecoder(encoding).decode(bytes, { stream: true });
}

function charactersOf([first, last]: [number, number], encoding: string): string {
  const leastTrail = encoding === 'gbk' || encoding === 'euc-kr' ? 0xa1 : 0x40;
  const bytes: number[] = [];
  for (let code = first; code <= last; code++)
    if ((code & 0xff) >= leastTrail && (code & 0xff) < 0xff) bytes.push(code >> 8, code & 0xff, 0x20);
  return decodeAs(Uint8Array.from(bytes), encoding).replace(/[\p{ASCII}\ufffd]/gu, '');
}

const ODDITIES = new RegExp(
  [
    // A capital inside a word.
    '(?<=\\p{Ll})(?![A-Z])\\p{Lu}(?<!µ.)|(?<=\\p{Lu})(?![A-Z])\\p{Lu}(?=\\p{Ll})',
    // Two alphabets in one word.
    '(?<=[a-zA-Z])[\\p{sc=Cyrillic}\\p{sc=Greek}]|[\\p{sc=Cyrillic}\\p{sc=Greek}](?=[a-zA-Z])',
    // An accent with no plain letter beside it, or a power that is not of metres.
    '(?<![a-zA-Z][À-ž]?)[À-ž](?![À-ž]?[a-zA-Z])|(?<=\\p{L})(?<!m)[³¹]',
    // Italian has this only at the end of a word.
    'ì(?=\\p{L})',
    // A lone Cyrillic or Greek letter, or five Cyrillic ones without a vowel.
    '(?<!\\p{L})[\\p{sc=Cyrillic}\\p{sc=Greek}](?!\\p{L})|[бвгджзй-нп-тф-ъь]{5}',
  ].join('|'),
  'gu',
);

function surprise(bytes: Uint8Array, encoding: string): number {
  const tiers = PAGES[encoding].map(([set, nats]) => ({
    characters: typeof set === 'string' ? set : charactersOf(set, encoding),
    nats,
  }));
  const natsOf = (character: string): number | undefined =>
    tiers.find(({ characters }) => characters.includes(character))?.nats;
  const text = decodeAs(bytes, encoding);
  let total = MISPLACED * (text.match(ODDITIES)?.length ?? 0);
  for (const character of text)
    total +=
      character < '\x80' ? ASCII : (natsOf(character) ?? 2 + (natsOf(character.toLowerCase()) ?? RARE));
  return total;
}

/** The likeliest page, among those in which the text holds one of the `expected` names if there are any. */
export function guessCodePage(bytes: Buffer, expected: string[]): string {
  const foreign = bytes.toString('latin1').match(/[^\n\r]?[\x80-\xff][^\n\r]*/g) ?? [];
  const sample = Buffer.from(`${foreign.join('\n').slice(0, SAMPLE_BYTES)}\n`, 'latin1');
  const names = expected.flatMap((name) => name.toLowerCase().match(/\P{ASCII}+/gu) ?? []);
  const all = Object.keys(PAGES);
  const fitting = all.filter((page) =>
    names.some((name) => decodeAs(sample, page).toLowerCase().includes(name)),
  );
  return (fitting.length > 0 ? fitting : all)
    .map((page) => ({ page, nats: surprise(sample, page) - (page === all[0] ? 2 : 0) }))
    .sort((a, b) => a.nats - b.nats)[0].page;
}
