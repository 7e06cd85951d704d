// A JSON parser that keeps what JSON.parse drops: a number's digits, and keys that appear twice.
import { Refusal } from './column-type.js'

const JSON_DEPTH_LIMIT = 1000

/** A value that remembers how it was written. */
export abstract class JsonNode {
  constructor(readonly text: string) {}
}

/** Any number but a short whole one, which is an ordinary `number`. */
export class JsonNumber extends JsonNode {}

/** An array, or with `keys` an object. */
export class JsonContainer extends JsonNode {
  constructor(
    text: string,
    readonly values: readonly JsonValue[],
    readonly keys?: readonly string[],
  ) {
    super(text)
  }
}

/** A parsed document, or a part of one. */
export type JsonValue = null | boolean | number | string | JsonNode

const MALFORMED = new Refusal('text that is not JSON')
const TOO_DEEP = new Refusal(`JSON nested more than ${JSON_DEPTH_LIMIT} deep`, 'read it with raw')

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y
const SHORT_WHOLE = /^(?:0|-?[1-9]\d{0,14})$/
const QUOTE = 0x22
const BACKSLASH = 0x5c
const SPACE = 0x20

/** Parses a document in time linear in its length. */
export function parseJson(text: string): JsonValue | Refusal {
  try {
    return new Parser(text).document()
  } catch (error) {
    return error instanceof RangeError ? TOO_DEEP : MALFORMED
  }
}

class Parser {
  private at = 0

  constructor(private readonly text: string) {}

  document(): JsonValue {
    const value = this.value(0)
    if (this.peek() !== undefined) throw new SyntaxError()
    return value
  }

  private value(depth: number): JsonValue {
    switch (this.peek()) {
      case '"':
        return this.string()
      case '{':
        return this.container(depth + 1, '}', [])
      case '[':
        return this.container(depth + 1, ']')
      case 't':
        return this.word('true', true)
      case 'f':
        return this.word('false', false)
      case 'n':
        return this.word('null', null)
      default:
        return this.number()
    }
  }

  private container(depth: number, closer: string, keys?: string[]): JsonContainer {
    if (depth > JSON_DEPTH_LIMIT) throw new RangeError()
    const start = this.at++
    const values: JsonValue[] = []
    while (this.peek() !== closer) {
      if (values.length > 0) this.expect(',')
      if (keys) {
        keys.push(this.string())
        this.expect(':')
      }
      values.push(this.value(depth))
    }
    return new JsonContainer(this.text.slice(start, ++this.at), values, keys)
  }

  private string(): string {
    this.expect('"')
    const { text, at: start } = this
    let hasEscapes = false
    let end = start
    for (let code; (code = text.charCodeAt(end)) !== QUOTE; end++) {
      // Past the end the code is NaN, which fails this test too.
      if (!(code >= SPACE)) throw new SyntaxError()
      if (code === BACKSLASH) {
        hasEscapes = true
        end++
      }
    }
    this.at = end + 1
    return hasEscapes ? (JSON.parse(text.slice(start - 1, end + 1)) as string) : text.slice(start, end)
  }

  private number(): number | JsonNumber {
    NUMBER.lastIndex = this.at
    if (!NUMBER.test(this.text)) throw new SyntaxError()
    const digits = this.text.slice(this.at, NUMBER.lastIndex)
    this.at = NUMBER.lastIndex
    return SHORT_WHOLE.test(digits) ? Number(digits) : new JsonNumber(digits)
  }

  private word<A>(word: string, value: A): A {
    if (!this.text.startsWith(word, this.at)) throw new SyntaxError()
    this.at += word.length
    return value
  }

  private expect(character: string): void {
    if (this.peek() !== character) throw new SyntaxError()
    this.at++
  }

  /** Skips white space and gives the next character. */
  private peek(): string | undefined {
    let next = this.text[this.at]
    while (next === ' ' || next === '\n' || next === '\t' || next === '\r') next = this.text[++this.at]
    return next
  }
}
