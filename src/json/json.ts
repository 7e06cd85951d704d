// With `json-tokens.ts`, the one definition of JSON's syntax in rowfold. It builds no tree: the reader asks for
// the values that it needs, and skips the others. Unlike `JSON.parse`, it shows a doubled key.
import { JsonError, JsonTokens, type JsonNumber } from './tokens.js'
import { Refusal } from '../error/refusal.js'

/** How deeply arrays and objects may nest. */
export const JSON_DEPTH_LIMIT = 1000

const TOO_DEEP = new Refusal(`JSON nested more than ${JSON_DEPTH_LIMIT} deep`, 'read it with raw')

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
    return this.scanner.slice(this.start, this.scanner.pass(this))
  }
}

/** A document, or a part of one. */
export type JsonValue = null | boolean | number | string | JsonNumber | JsonContainer

const [QUOTE, COMMA, NINE] = [0x22, 0x2c, 0x39]
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d]
const isOpening = (code: number): boolean => code === OPEN_OBJECT || code === OPEN_ARRAY
/** A shorter container is quicker to scan again than to remember. */
const SHORTEST_REMEMBERED = 256

/** Reads a document's values, arrays and objects. */
export class JsonScanner extends JsonTokens {
  /** The ends of skipped containers by their starts, so that deep nesting is not scanned once for each level. */
  private ends: Map<number, number> | undefined

  /** Reads a value inside `depth` containers. At a container it stays in place: call `enter` or `pass` next. */
  value(depth: number): JsonValue {
    const code = this.peek()
    return isOpening(code) ? this.container(depth, code) : this.member(depth)
  }

  /** Reads a value and moves past it. A container can still be entered later. */
  member(depth: number): JsonValue {
    const code = this.peek()
    if (code === QUOTE) return this.string()
    if (code <= NINE) return this.number()
    if (!isOpening(code)) return this.word(code)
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
    else if (code > NINE) this.word(code)
    else this.number()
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
