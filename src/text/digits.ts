// Exact arithmetic on numbers that are written in decimal.

/** A number as `digits × 10^exponent`, with no zero at either end of `digits`. Zero has no digits. */
export interface Decimal {
  readonly sign: '' | '-'
  readonly digits: string
  readonly exponent: number
}

const DECIMAL = /^(-?)(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i
const ZERO = 0x30

/** Reads `-12.50` or `1e+30`. Anything else, `NaN` and the infinities too, gives `undefined`. */
export function parseDecimal(text: string): Decimal | undefined {
  const match = DECIMAL.exec(text)
  if (!match) return undefined
  const [, sign, whole = '', fraction = '', exponent = '0'] = match
  const all = whole + fraction
  const start = all.search(/[1-9]/)
  if (start < 0) return { sign: '', digits: '', exponent: 0 }
  let end = all.length
  while (all.charCodeAt(end - 1) === ZERO) end--
  return {
    sign: sign ? '-' : '',
    digits: all.slice(start, end),
    exponent: Number(exponent) + whole.length - end,
  }
}

/** The value of a decimal that has no fraction. */
export function toBigInt({ sign, digits, exponent }: Decimal): bigint {
  return BigInt(sign + digits) * 10n ** BigInt(exponent)
}

/** One text for all ways to write a number, so that `1.50` and `1.5` compare equal. */
export function canonicalNumber(text: string): string {
  const decimal = parseDecimal(text)
  return decimal ? `${decimal.sign}${decimal.digits}e${decimal.exponent}` : text
}

/** The number that the digits from `start` up to `end` spell; `NaN` if there are none, or anything else. */
export function digitsAt(text: string, start: number, end: number): number {
  let value = start < end ? 0 : NaN
  for (let at = start; at < end; at++) {
    const digit = text.charCodeAt(at) - ZERO
    if (!(digit >= 0 && digit <= 9)) return NaN
    value = value * 10 + digit
  }
  return value
}
