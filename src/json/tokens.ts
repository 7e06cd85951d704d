// The strings, numbers and words of JSON. Unlike `JSON.parse`, it keeps a number's digits.
import { codesOf, hasWordAt, plainEnd, recycle, textAt, wordAt, type Codes, type Word } from './codes.js'
import { millisAt, TIME_LENGTH } from './time.js'
import { nearestDouble, SAFE_DIGITS } from '../text/number.js'
import { replaceEach } from '../base/replace.js'
import { Refusal } from '../error/refusal.js'

const MALFORMED = new Refusal('text that is not JSON')

/** What the scanner throws for text that it cannot read. */
export class JsonError extends Error {
  constructor(readonly refusal: Refusal = MALFORMED) {
    super(refusal.found)
  }
}

/** A number with all of its digits. A short whole one is an ordinary `number` instead. */
export class JsonNumber {
  /** `double` is the nearest double, or `NaN` where finding that needs the text. */
  constructor(
    private readonly tokens: JsonTokens,
    private readonly start: number,
    private readonly end: number,
    readonly double: number,
  ) {}

  get text(): string {
    return this.tokens.slice(this.start, this.end)
  }
}

const TAB = 0x09
const NEWLINE = 0x0a
const RETURN = 0x0d
const SPACE = 0x20
const QUOTE = 0x22
const PLUS = 0x2b
const MINUS = 0x2d
const DOT = 0x2e
const ZERO = 0x30
const COLON = 0x3a
const UPPER_E = 0x45
const BACKSLASH = 0x5c
const LOWER_E = 0x65

const wordOf = (text: string): Word => wordAt(codesOf(text), 0, text.length) as Word
const TRUE = wordOf('true')
const FALSE = wordOf('false')
const NULL = wordOf('null')
const ONE_LETTER_ESCAPES = [...'"\\/bfnrt'].map((letter) => letter.charCodeAt(0))
const NO_CODES = codesOf('')

/** A position in a document. Each method reads on from `at`, and throws a `JsonError` at bad text. */
export class JsonTokens {
  at = 0
  private codes: Codes
  /** The 0 after the document ends every loop over these. */
  private bytes: Uint8Array

  constructor(text: string) {
    this.codes = codesOf(withoutLoneSurrogates(text))
    this.bytes = this.codes.bytes
  }

  /** Gives up the document's memory. Its numbers and containers cannot be read after that. */
  close(): void {
    recycle(this.codes)
    this.codes = NO_CODES
    this.bytes = NO_CODES.bytes
  }

  /** The text between two positions. */
  slice(start: number, end: number): string {
    return textAt(this.codes, start, end)
  }

  /** The text from `start` up to here, for `take`. */
  wordSince(start: number): Word | undefined {
    return wordAt(this.codes, start, this.at)
  }

  /** Moves past a word if it comes next. This is how a known key is passed without being scanned again. */
  take(word: Word): boolean {
    if (!hasWordAt(this.codes, this.at, word)) return false
    this.at += word.length
    return true
  }

  /** Reads a timestamp if one in its usual form comes next. */
  protected timestamp(): Date | undefined {
    if (this.peek() !== QUOTE) return undefined
    const { bytes } = this
    const start = this.at + 1
    // This only looks for the closing quote. `millisAt` then checks each character before it.
    let end = Math.min(start + TIME_LENGTH, this.codes.size)
    while ((bytes[end] as number) > QUOTE) end++
    const millis = bytes[end] === QUOTE ? millisAt(this.codes, start, end) : NaN
    if (Number.isNaN(millis)) return undefined
    this.at = end + 1
    return new Date(millis)
  }

  /** Checks that only white space is left. */
  protected end(): void {
    this.peek()
    if (this.at < this.codes.size) throw new JsonError()
  }

  protected colon(): void {
    if (this.peek() !== COLON) throw new JsonError()
    this.at++
  }

  protected string(): string {
    const start = this.at + 1
    const end = plainEnd(this.codes, start)
    if (this.bytes[end] !== QUOTE) return this.escapedString()
    this.at = end + 1
    return textAt(this.codes, start, end)
  }

  private escapedString(): string {
    const start = this.at
    this.skipString()
    return JSON.parse(this.slice(start, this.at)) as string
  }

  protected skipString(): void {
    this.at = plainEnd(this.codes, this.at + 1)
    while (this.code() !== QUOTE) this.skipEscape()
    this.at++
  }

  /** Moves past an escape and the plain text after it. */
  private skipEscape(): void {
    const letter = this.at + 1
    if (this.code() !== BACKSLASH) throw new JsonError()
    const isKnown = ONE_LETTER_ESCAPES.includes(this.bytes[letter] as number) || this.isUnicodeEscape(letter)
    if (!isKnown) throw new JsonError()
    this.at = plainEnd(this.codes, letter + 1)
  }

  private isUnicodeEscape(at: number): boolean {
    return /^u[\da-fA-F]{4}$/.test(this.slice(at, Math.min(at + 5, this.codes.size)))
  }

  protected number(): number | JsonNumber {
    const { bytes, at: start } = this
    if (bytes[start] === MINUS) return this.negative()
    const whole = this.digits()
    const length = this.at - start
    if (length > 1 && bytes[start] === ZERO) throw new JsonError()
    const code = this.code()
    const isExact = length <= SAFE_DIGITS
    const goesOn = code === DOT || code === LOWER_E || code === UPPER_E
    if (isExact && !goesOn) return whole
    const value = this.fraction(isExact ? whole : NaN)
    return new JsonNumber(this, start, this.at, value)
  }

  private negative(): number | JsonNumber {
    const start = this.at++
    if (this.code() === MINUS) throw new JsonError()
    const magnitude = this.number()
    if (magnitude instanceof JsonNumber) return new JsonNumber(this, start, this.at, -magnitude.double)
    // `-0` keeps its text, since it is 0 to a whole type and -0 to a double.
    return magnitude === 0 ? new JsonNumber(this, start, this.at, -0) : -magnitude
  }

  /** Reads what follows a number's whole part, and gives the nearest double or `NaN`. */
  private fraction(whole: number): number {
    let value = whole
    if (this.code() === DOT) {
      this.at++
      const start = this.at
      const fraction = this.digits()
      value = nearestDouble(whole, fraction, this.at - start)
    }
    if (this.code() !== LOWER_E && this.code() !== UPPER_E) return value
    this.at++
    if (this.code() === PLUS || this.code() === MINUS) this.at++
    this.digits()
    return NaN
  }

  private digits(): number {
    const { bytes, at: start } = this
    let value = 0
    let at = start
    for (; ; at++) {
      const digit = (bytes[at] as number) - ZERO
      if (digit < 0 || digit > 9) break
      value = value * 10 + digit
    }
    if (at === start) throw new JsonError()
    this.at = at
    return value
  }

  protected word(): boolean | null {
    if (this.take(TRUE)) return true
    if (this.take(FALSE)) return false
    if (this.take(NULL)) return null
    throw new JsonError()
  }

  private code(): number {
    return this.bytes[this.at] as number
  }

  /** Skips white space, and gives the next character. */
  protected peek(): number {
    const code = this.code()
    return code > SPACE ? code : this.skipSpace()
  }

  private skipSpace(): number {
    while (isSpace(this.code())) this.at++
    return this.code()
  }
}

const isSpace = (code: number): boolean =>
  code === SPACE || code === NEWLINE || code === TAB || code === RETURN

/** UTF-8 has no form for half of a surrogate pair, so this spells each as an escape. */
function withoutLoneSurrogates(text: string): string {
  if (text.isWellFormed()) return text
  // Escapes are matched too, and left as they are, so that a surrogate right after a backslash stays malformed.
  return replaceEach(text, /\\[^]|\p{Surrogate}/gu, (found) =>
    found.startsWith('\\') ? found : `\\u${found.charCodeAt(0).toString(16)}`,
  )
}
