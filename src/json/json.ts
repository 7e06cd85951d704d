// With `tokens.ts`, the one definition of JSON's syntax in rowfold. It builds no tree: the reader asks for
// the values that it needs, and skips the others. Unlike `JSON.parse`, it shows a doubled key.
import { JsonError, JsonTokens, type JsonNumber } from './tokens.js'
import { Refusal } from '../error/refusal.js'
import { MOST_ELEMENTS, TOO_MANY_ELEMENTS } from '../text/array.js'

/** How deeply arrays and objects may nest. */
export const JSON_DEPTH_LIMIT = 1000

const TOO_DEEP = new Refusal(`JSON nested more than ${JSON_DEPTH_LIMIT} deep`, 'read it with raw')

/** An array or an object in a document. Its inside is scanned when it is read. */
export class JsonContainer {
  /** Where it ends, once that is known. */
  end = -1
  /** How many of its items have been passed since it was entered. */
  itemCount = 0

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
    return this.scanner.slice(this.start, this.scanner.pass(this))
  }
}

/** A document, or a part of one. */
export type JsonValue = null | boolean | number | string | JsonNumber | JsonContainer

const QUOTE = 0x22
const COMMA = 0x2c
const OPEN_ARRAY = 0x5b
const CLOSE_ARRAY = 0x5d
const OPEN_OBJECT = 0x7b
const CLOSE_OBJECT = 0x7d
const NINE = 0x39

/** Of the characters that can start a value, only the quote and those of a number are this low. */
const isNumberStart = (code: number): boolean => code <= NINE && code !== QUOTE
const isOpening = (code: number): boolean => code === OPEN_OBJECT || code === OPEN_ARRAY
/** A container's end is remembered only if that saves scanning this many bytes, which bounds the memory for it. */
const SHORTEST_REMEMBERED = 256

/** Reads a document's values, arrays and objects. */
export class JsonScanner extends JsonTokens {
  /** The ends of skipped containers by their starts, so that deep nesting is not scanned once for each level. */
  private ends: Map<number, number> | undefined
  /** A running count of the skipped bytes that lie in remembered containers. */
  private rememberedBytes = 0

  /** Reads a value inside `depth` containers. At a container it stays in place: call `enter` or `pass` next. */
  value(depth: number): JsonValue {
    const code = this.peek()
    return isOpening(code) ? this.container(depth, code) : this.member(depth)
  }

  /** Reads a value and moves past it. A container can still be entered later. */
  member(depth: number): JsonValue {
    const code = this.peek()
    if (code === QUOTE) return this.string()
    if (isNumberStart(code)) return this.number()
    if (!isOpening(code)) return this.word()
    const container = this.container(depth, code)
    this.pass(container)
    return container
  }

  /** `member` for a value of which only the time is wanted. A timestamp in its usual form gives a `Date`. */
  time(depth: number): JsonValue | Date {
    return this.timestamp() ?? this.member(depth)
  }

  /** Checks a value and moves past it, with nothing built. */
  skip(depth: number): void {
    const code = this.peek()
    if (code === QUOTE) this.skipString()
    else if (isOpening(code)) this.skipContainer(depth + 1, code === OPEN_ARRAY)
    else if (isNumberStart(code)) this.number()
    else this.word()
  }

  /** Moves past a container, whether or not it has been read, and gives that position. */
  pass(container: JsonContainer): number {
    if (container.end < 0) {
      this.at = container.start
      this.skipContainer(container.depth, container.isArray)
      container.end = this.at
    }
    this.at = container.end
    return container.end
  }

  /** Moves into a container, and tells whether it has any item. */
  enter(container: JsonContainer): boolean {
    this.at = container.start
    container.itemCount = 0
    if (this.open(container.depth, container.isArray)) return true
    container.end = this.at
    return false
  }

  /** Moves on after an item of a container, and tells whether there is another. */
  next(container: JsonContainer): boolean {
    if (!this.hasMore(container.isArray)) {
      container.end = this.at
      return false
    }
    container.itemCount++
    if (container.itemCount === MOST_ELEMENTS) throw new JsonError(TOO_MANY_ELEMENTS)
    return true
  }

  /** Reads an object's key, and moves on to its value. */
  key(): string {
    if (this.peek() !== QUOTE) throw new JsonError()
    const key = this.string()
    this.colon()
    this.peek()
    return key
  }

  /** Checks what is left of the document whose value this is. */
  finish(document: JsonValue): void {
    if (document instanceof JsonContainer) this.pass(document)
    this.end()
  }

  private container(depth: number, opening: number): JsonContainer {
    return new JsonContainer(this, this.at, depth + 1, opening === OPEN_ARRAY)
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
    const rememberedBefore = this.rememberedBytes
    const end = this.ends?.get(start)
    if (end === undefined) this.skipItems(depth, isArray)
    else this.at = end

    const length = this.at - start
    const rememberedInside = this.rememberedBytes - rememberedBefore
    if (length - rememberedInside < SHORTEST_REMEMBERED) return
    this.ends ??= new Map()
    this.ends.set(start, this.at)
    this.rememberedBytes = rememberedBefore + length
  }

  private skipItems(depth: number, isArray: boolean): void {
    for (let more = this.open(depth, isArray); more; more = this.hasMore(isArray)) {
      if (!isArray) {
        if (this.peek() !== QUOTE) throw new JsonError()
        this.skipString()
        this.colon()
      }
      this.skip(depth)
    }
  }
}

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
