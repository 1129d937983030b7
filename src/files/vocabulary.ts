/** What headers mean. A word that is missing here leads to a question, or to a choice by the values alone. */

const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/u;

/** Alternatives for a pattern. A word that ends in * is a stem; scripts without spaces match anywhere. */
function anyOf(words: string): string {
  const patterns = words
    .trim()
    .split(/\s+/)
    .map((word) => (UNSPACED.test(word) ? word : `(?<!\\p{L})${word.replace(/\*$/, '\\p{L}*')}(?!\\p{L})`));
  return `(?:${patterns.join('|')})`;
}

/** Tests whether a name has one of the words, in any case. In posX, both pos and X are words. */
export function naming(words: string, before = '', after = ''): (name: string) => boolean {
  const pattern = new RegExp(before + anyOf(words) + after, 'iu');
  return (name) => {
    const text = name.slice(0, 200).normalize('NFKC');
    return pattern.test(text) || pattern.test(text.replace(/(?<=\p{Ll}{2})(?=\p{Lu})/gu, ' '));
  };
}

const LED = `leds? tx transmitter emitter lamp[ae]? luminaire leuchte sender [ée]metteur emisor l[áâ]mpada lámpara
  светодиод лампа 灯 燈 光源 发射 發射 発光 광원`;
const CHANNEL = 'channel ch';
const NUMBER = '(?:[\\s_-]*(?:#|no\\.?|nr\\.?|num(?:ber)?|id|idx|index|name|编号|序号|番号|번호))?$';
const wholly = (words: string): ((name: string) => boolean) => {
  const pattern = new RegExp(`^(?:${words.split(/\s+/).join('|')})${NUMBER}`, 'iu');
  return (name) => pattern.test(name);
};

/** The header of a column of LED numbers, or the stem of a label such as LED3. */
export const isLedName = wholly(`${LED} ${CHANNEL}`);
/** A channel may as well be the receiver's. */
export const isChannelName = wholly(CHANNEL);
export const mentionsLed = naming(LED);
export const isColour = naming(
  `red green blue white amber yellow orange cyan violet uv ir infrared rot grün blau wei(?:ß|ss) gelb
  rouge vert bleu blanc rojo verde azul blanco красный зел[её]ный синий белый 红 绿 蓝 白 赤 緑 青`,
  '^(?:(?:warm|cool|cold|deep|royal|far|near)[\\s_-]?)?',
);

const hasGainWord = naming(
  'verstärkung gewinn ganancia ganho guadagno wzmocnienie усиление 增益 利得 ゲイン 이득',
);
export const isGainName = (name: string): boolean => /gain|^h$/i.test(name) || hasGainWord(name);
/** Beside the word gain, these make it the amplifier's and not the channel's. */
export const isAmplifierName = naming('tia pga amp amplifier preamp* transimpedance setting range ohms? k?Ω');

export const isReceiverName = naming(
  `rx pd receiver photodiode detector run trial empfänger récepteur receptor fotodiod* при[её]мник фотодиод
  接收 受信 受光 수신`,
  '^',
);

const startsWithTime = naming(
  `(?:elapsed[\\s_]?)?time(?:stamp)? date(?:time)? sec(?:ond)?s? millis micros zeit uhrzeit datum temps heure
  tiempo tempo fecha hora tijd tid czas čas aika idő zaman waktu время дата час χρόνος
  时间 時間 時刻 日期 시간`,
  '^',
);
export const isTimeName = (name: string): boolean =>
  startsWithTime(name) || /^t(?:$|\s*[([_/]\s*[mµμun]?s\b)/i.test(name);

export const isCounterName = (name: string): boolean =>
  /^(?:|#|index|idx|i|n|no\.?|nr\.?|num(?:ber)?|id|row|samples?|point|unnamed: \d+|№|序号|编号|番号|번호)$/i.test(
    name,
  );

/** A bare x, y or z, which is as often a program's name for any values, or a colour. */
export const isLetterAxis = (name: string): boolean => /^[xyz]$/i.test(name);

const hasConditionWord =
  naming(`[pd]?[xyz] lat(?:itude)? lon(?:gitude)? lng [xyz](?:pos|coord) pos(?:[xyz]|i[tcçz]\\p{L}+)? coord* location place spot
  height dist(?:anc\\p{L}+|anz\\p{L}?)? radius angle tilt azimuth elevation theta phi yaw pitch roll
  temp temp[eé]rat* humidity rh pressure wavelength lambda freq* pin loss attenuation
  ort breite länge höhe hoehe abstand entfernung winkel feuchte* wellenlänge hauteur lieu humidité altura altezza [áâ]ngulo humedad
  hoogte afstand wysokość odległość высота расстояние угол температура позиция координат*
  位置 坐标 座標 高度 高さ 距离 距離 角度 温度 溫度 湿度 波长 波長 위치 높이 거리 각도 온도`);
const CONDITION_UNIT = /(?:[([]\s*|[_/]|\sin\s)(?:[cmn]?m|°[CF]?|℃|deg[CF]?|rad|k?Hz)\s*[)\]]?$/;

/** Where or how a measurement was made: never light. */
export const isConditionName = (name: string): boolean => hasConditionWord(name) || CONDITION_UNIT.test(name);

export const isSpreadName = (name: string): boolean =>
  /std|err|sigma|sd\b|var\b|uncert|(?<![a-z])dB|σ|±/i.test(name);

export const isDarkName = naming('dark off offset ambient background baseline noise dunkel*');

/** What stands beside the LEDs of a row without being one. */
export const isAsideName =
  naming(`total sum mean average avg median min max count dark offset ambient background
  baseline noise snr ber ref(?:erence)? note* comment* remark* operator name label status step seed room bench
  vcc vdd supply battery current voltage summe mittel* dunkel bemerkung* moyenne remarque media promedio nota*
  сумма среднее примечание 合计 合計 平均 备注 備考 噪声`);

export const isDriveName = naming(
  `drive code dac pwm duty input set(?:ting|point)? ansteuerung tastgrad tastverhältnis consigne commande
  шим код 驱动 駆動 占空比 デューティ 구동`,
  '^',
);

export const isLightName = naming(
  `light* lux* output* intensit[yéä]* optical* brightness irradiance illuminance luminance lumin[oa]s* flux photo* foto*
  licht* helligkeit beleuchtung* lumière éclairement luz luce свет освещ[её]нность яркость
  光强 光強 光功率 光电 光電 光出力 照度 亮度 輝度 조도 밝기`,
  '^',
);

/** What a meter or an ADC gives; weaker evidence than a name for light itself. */
export const isReadingName = naming(
  `counts adc reading signal swing rss power [mµμun]w lx lm leistung puissance potencia potenza мощность 功率`,
);

const hasCurrentWord = naming('current if strom courant corriente corrente prąd ток 电流 電流 전류');
const hasVoltageWord = naming(
  'volt(?:s|age)? vf uf spannung tensi[oó]ne? tensão voltaje napięcie напряжение 电压 電壓 電圧 전압',
);
export const isCurrentName = (name: string): boolean =>
  hasCurrentWord(name) || /^mA$|(?:[([/_]\s*|\sin\s)(?:m?A|ma|м?А)\s*[)\]]?$/.test(name);
export const isVoltageName = (name: string): boolean =>
  hasVoltageWord(name) || /(?:^|\s)[VU]$|^[VU]_|(?:[([/_]\s*|\sin\s)(?:m?V|м?В)\s*[)\]]?$/.test(name);

/** A cell of a row of units, or the unit after a value. */
export const UNIT =
  /^(?:[([].*[)\]]|-|%|a\.?u\.?|counts?|lux|lx|lsb|sequence|(?:milli|micro)?se[ck](?:onds?|unden?)?|volts?|amp(?:ere)?s?|watts?|dB\w*|[mµμun]?[sVAW]|мк?[сВА]|[сВА]|[毫微]?秒)?$/i;

/** A label such as LED 3, TX03 or h_3, as its lower-case stem and its number. */
export function numberedLabel(cell: string): { stem: string; number: number } | undefined {
  const [, stem, digits] =
    /^(\p{L}{1,20})[\s_#.([-]{0,2}(\d{1,4})[)\]]?(?:[\s_]+\D*|[([]\D*)?$/u.exec(cell) ?? [];
  return stem ? { stem: stem.toLowerCase(), number: Number(digits) } : undefined;
}
