// The one definition of JSON's syntax in rowfold. It builds no tree: the reader asks for the values that it
// needs, and skips the others. Unlike `JSON.parse`, it keeps a number's digits and shows a doubled key.
import { codesOf, hasWordAt, wordAt, type Word } from './codes.js'
import { Refusal } from './refusal.js'
import { detached } from './strings.js'

/** How deeply arrays and objects may nest. */
export const JSON_DEPTH_LIMIT = 1000

const MALFORMED = new Refusal('text that is not JSON')
const TOO_DEEP = new Refusal(`JSON nested more than ${JSON_DEPTH_LIMIT} deep`, 'read it with raw')

/** What the scanner throws for text that it cannot read. */
export class JsonError extends Error {
  constructor(readonly refusal: Refusal = MALFORMED) {
    super(refusal.found)
  }
}

/** A number with all of its digits. A short whole one is an ordinary `number` instead. */
export class JsonNumber {
  constructor(readonly text: string) {}
}

/** An array or an object in a document. Its inside is scanned when it is read. */
export class JsonContainer {
  /** Where it ends, once that is known. */
  end = -1

  constructor(
    readonly scanner: JsonScanner,
    readonly start: number,
    readonly depth: number,
    readonly isArray: boolean,
  ) {
    if (depth > JSON_DEPTH_LIMIT) throw new JsonError(TOO_DEEP)
  }

  /** The container as it is written. */
  get text(): string {
    return this.scanner.text.slice(this.start, this.scanner.pass(this))
  }
}

/** A document, or a part of one. A string in it is a slice of the document: pass it to `detached` to keep it. */
export type JsonValue = null | boolean | number | string | JsonNumber | JsonContainer

const [TAB, NEWLINE, RETURN, SPACE] = [0x09, 0x0a, 0x0d, 0x20]
const [QUOTE, BACKSLASH, COMMA, COLON] = [0x22, 0x5c, 0x2c, 0x3a]
const [PLUS, MINUS, DOT, ZERO, NINE] = [0x2b, 0x2d, 0x2e, 0x30, 0x39]
const [UPPER_E, LOWER_E, LOWER_F, LOWER_N, LOWER_T] = [0x45, 0x65, 0x66, 0x6e, 0x74]
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d]

const wordOf = (text: string): Word => wordAt(codesOf(text), 0, text.length) as Word
const [TRUE, FALSE, NULL] = [wordOf('true'), wordOf('false'), wordOf('null')]
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y
/** A double holds every whole number of this many digits. */
const SAFE_DIGITS = 15
/** A shorter container is quicker to scan again than to remember. */
const SHORTEST_REMEMBERED = 256

/** A position in a document. Each method reads on from `at`, and throws a `JsonError` at bad text. */
export class JsonScanner {
  at = 0
  /** The text's characters, with a 0 after them that ends every loop. */
  private readonly codes: Uint8Array
  private readonly view: DataView
  /** The ends of skipped containers by their starts, so that deep nesting is not scanned once for each level. */
  private ends: Map<number, number> | undefined

  constructor(readonly text: string) {
    ;({ bytes: this.codes, view: this.view } = codesOf(text))
  }

  /** Reads a value inside `depth` containers. At a container it stays in place: call `enter` or `pass` next. */
  value(depth: number): JsonValue {
    const code = this.peek()
    if (code === QUOTE) return this.string()
    if (code === OPEN_OBJECT || code === OPEN_ARRAY)
      return new JsonContainer(this, this.at, depth + 1, code === OPEN_ARRAY)
    return code > NINE ? this.word(code) : this.number()
  }

  /** Reads a value and moves past it. A container can still be entered later. */
  member(depth: number): JsonValue {
    const value = this.value(depth)
    if (typeof value === 'object' && value instanceof JsonContainer) this.pass(value)
    return value
  }

  /** Checks a value and moves past it, with nothing built. */
  skip(depth: number): void {
    const code = this.peek()
    if (code === QUOTE) this.skipString()
    else if (code === OPEN_OBJECT || code === OPEN_ARRAY) this.skipContainer(depth + 1, code === OPEN_ARRAY)
    else if (code > NINE) this.word(code)
    else this.skipNumber()
  }

  /** Moves past a container, whether or not it has been read, and gives that position. */
  pass(container: JsonContainer): number {
    if (container.end < 0) {
      this.at = container.start
      this.skipContainer(container.depth, container.isArray)
      container.end = this.at
    }
    return (this.at = container.end)
  }

  /** Moves into a container, and tells whether it has any item. */
  enter(container: JsonContainer): boolean {
    this.at = container.start
    if (this.open(container.depth, container.isArray)) return true
    container.end = this.at
    return false
  }

  /** Moves on after an item of a container, and tells whether there is another. */
  next(container: JsonContainer): boolean {
    if (this.hasMore(container.isArray)) return true
    container.end = this.at
    return false
  }

  /** Reads an object's key and its colon. */
  key(): string {
    if (this.peek() !== QUOTE) throw new JsonError()
    const key = detached(this.string())
    this.colon()
    return key
  }

  /** The text from `start` up to here, for `take`. */
  wordSince(start: number): Word | undefined {
    return wordAt({ bytes: this.codes, view: this.view }, start, this.at)
  }

  /** Moves past a word if it comes next. A key with the punctuation around it so needs no scanning again. */
  take(word: Word): boolean {
    if (!hasWordAt(this.view, this.at, word, this.text.length)) return false
    this.at += word.length
    return true
  }

  /** Checks what is left of the document whose value this is. */
  finish(document: JsonValue): void {
    if (document instanceof JsonContainer) this.pass(document)
    this.peek()
    if (this.at < this.text.length) throw new JsonError()
  }

  private open(depth: number, isArray: boolean): boolean {
    if (depth > JSON_DEPTH_LIMIT) throw new JsonError(TOO_DEEP)
    this.at++
    if (this.peek() !== (isArray ? CLOSE_ARRAY : CLOSE_OBJECT)) return true
    this.at++
    return false
  }

  private hasMore(isArray: boolean): boolean {
    const code = this.peek()
    this.at++
    if (code === COMMA) return true
    if (code === (isArray ? CLOSE_ARRAY : CLOSE_OBJECT)) return false
    throw new JsonError()
  }

  private skipContainer(depth: number, isArray: boolean): void {
    const start = this.at
    const end = this.ends?.get(start)
    if (end !== undefined) return void (this.at = end)
    for (let more = this.open(depth, isArray); more; more = this.hasMore(isArray)) {
      if (!isArray) {
        if (this.peek() !== QUOTE) throw new JsonError()
        this.skipString()
        this.colon()
      }
      this.skip(depth)
    }
    if (this.at - start >= SHORTEST_REMEMBERED) (this.ends ??= new Map()).set(start, this.at)
  }

  private colon(): void {
    if (this.peek() !== COLON) throw new JsonError()
    this.at++
  }

  private string(): string {
    const start = this.at
    if (this.skipString()) return JSON.parse(this.text.slice(start, this.at)) as string
    return this.text.slice(start + 1, this.at - 1)
  }

  /** Tells whether the string has escapes. */
  private skipString(): boolean {
    const { codes } = this
    let hasEscapes = false
    for (let at = this.at + 1; ; at++) {
      const code = codes[at] as number
      if (code === QUOTE) {
        this.at = at + 1
        return hasEscapes
      }
      if (code < SPACE) throw new JsonError()
      if (code === BACKSLASH) {
        hasEscapes = true
        ESCAPE.lastIndex = at++
        if (codes[at] !== QUOTE && !ESCAPE.test(this.text)) throw new JsonError()
      }
    }
  }

  private number(): number | JsonNumber {
    const start = this.at
    const whole = this.skipNumber()
    return Number.isNaN(whole) ? new JsonNumber(this.text.slice(start, this.at)) : whole
  }

  /** Gives the value of a short whole number, and `NaN` for any other. */
  private skipNumber(): number {
    const isNegative = this.code() === MINUS
    if (isNegative) this.at++
    const start = this.at
    const whole = this.digits()
    const end = this.at
    if (end - start > 1 && this.codes[start] === ZERO) throw new JsonError()
    if (this.code() === DOT) {
      this.at++
      this.digits()
    }
    if (this.code() === LOWER_E || this.code() === UPPER_E) {
      this.at++
      if (this.code() === PLUS || this.code() === MINUS) this.at++
      this.digits()
    }
    if (this.at > end || end - start > SAFE_DIGITS || (isNegative && whole === 0)) return NaN
    return isNegative ? -whole : whole
  }

  private digits(): number {
    const { codes, at: start } = this
    let value = 0
    let at = start
    for (let digit; (digit = (codes[at] as number) ^ ZERO) < 10; at++) value = value * 10 + digit
    if (at === start) throw new JsonError()
    this.at = at
    return value
  }

  private word(code: number): boolean | null {
    const word = code === LOWER_T ? TRUE : code === LOWER_F ? FALSE : NULL
    if (!this.take(word)) throw new JsonError()
    return code === LOWER_N ? null : code === LOWER_T
  }

  private code(): number {
    return this.codes[this.at] as number
  }

  /** Skips white space, and gives the next character. */
  private peek(): number {
    let code = this.code()
    while (code <= SPACE && isSpace(code)) {
      this.at++
      code = this.code()
    }
    return code
  }
}

const isSpace = (code: number): boolean =>
  code === SPACE || code === NEWLINE || code === TAB || code === RETURN

/** Checks a whole document, and gives its value. */
export function parseJson(text: string): JsonValue | Refusal {
  const scanner = new JsonScanner(text)
  try {
    const document = scanner.value(0)
    scanner.finish(document)
    return document
  } catch (error) {
    if (error instanceof JsonError) return error.refusal
    throw error
  }
}
