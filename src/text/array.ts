// Parses the text that the server writes for an array, in time linear in its length.
import { Refusal } from '../error/refusal.js'
import { replaceEach } from '../base/replace.js'
import { detached } from '../base/strings.js'

/** An array's elements: text, NULL, or the arrays of the next dimension. */
export type ArrayText = (string | null | ArrayText)[]

/** V8 aborts the process when a list grows much longer than this. */
export const MOST_ELEMENTS = 100_000_000
/** The refusal of an array, in SQL or in JSON, that has more elements than a list can hold. */
export const TOO_MANY_ELEMENTS = new Refusal(`more than ${MOST_ELEMENTS} elements`, 'select them as rows')

const MOST_DIMENSIONS = 6
const BOUNDS = /^(?:\[-?\d+:-?\d+\]){1,6}=/
const MALFORMED = new Refusal('text that is not an array')

/** A position in an array's text. Each method reads on from `at`. */
class ArrayParser {
  constructor(
    private readonly text: string,
    private readonly delimiter: string,
    public at: number,
  ) {}

  list(dimension: number): ArrayText | Refusal {
    if (!this.take('{') || dimension > MOST_DIMENSIONS) return MALFORMED
    const elements: ArrayText = []
    if (this.take('}')) return elements
    do {
      if (elements.length === MOST_ELEMENTS) return TOO_MANY_ELEMENTS
      const element = this.element(dimension)
      if (element instanceof Refusal) return element
      elements.push(element)
    } while (this.take(this.delimiter))
    return this.take('}') ? elements : MALFORMED
  }

  private element(dimension: number): ArrayText[number] | Refusal {
    if (this.text[this.at] === '{') return this.list(dimension + 1)
    return this.take('"') ? this.quoted() : this.bare()
  }

  private quoted(): string | Refusal {
    const { text, at: start } = this
    let end = start
    while (text[end] !== '"') {
      if (end >= text.length) return MALFORMED
      end += text[end] === '\\' ? 2 : 1
    }
    this.at = end + 1
    return detached(unescaped(text.slice(start, end)))
  }

  // The server quotes every element that is empty, spells NULL, or holds a quote or a brace.
  private bare(): string | null | Refusal {
    const { text, delimiter, at: start } = this
    let end = start
    while (text[end] !== delimiter && text[end] !== '}') {
      if (end >= text.length || text[end] === '"' || text[end] === '{') return MALFORMED
      end++
    }
    if (end === start) return MALFORMED
    this.at = end
    const element = text.slice(start, end)
    return element === 'NULL' ? null : detached(element)
  }

  /** Moves past a character if it comes next. */
  private take(character: string): boolean {
    if (this.text[this.at] !== character) return false
    this.at++
    return true
  }
}

function unescaped(text: string): string {
  return text.includes('\\') ? replaceEach(text, /\\[^]/g, (escape) => escape.charAt(1)) : text
}

/** Parses an array's text. Its bounds, as in `[0:1]={a,b}`, are dropped. */
export function parseArray(text: string, delimiter: string): ArrayText | Refusal {
  const boundsLength = BOUNDS.exec(text)?.[0].length ?? 0
  const parser = new ArrayParser(text, delimiter, boundsLength)
  const elements = parser.list(1)
  if (elements instanceof Refusal) return elements
  return parser.at === text.length ? elements : MALFORMED
}

/** The texts of an array's elements that are not NULL, from all of its dimensions. */
export function elementsIn(text: string, delimiter: string): string[] {
  return textsIn(parseArray(text, delimiter))
}

function textsIn(item: ArrayText[number] | Refusal): string[] {
  if (Array.isArray(item)) return item.flatMap(textsIn)
  return typeof item === 'string' ? [item] : []
}

const COORDINATE = '(-?[\\d.]+(?:e[+-]\\d+)?|-?Infinity|NaN)'
const BOX = new RegExp(`^\\(${COORDINATE},${COORDINATE}\\),\\(${COORDINATE},${COORDINATE}\\)$`)

function isBox(text: string): boolean {
  const match = BOX.exec(text)
  if (!match) return false
  // The server writes the upper right corner first.
  const [right, top, left, bottom] = match.slice(1).map(Number) as [number, number, number, number]
  const isInverted = right < left || top < bottom
  return !isInverted
}

/** The delimiter of an array whose element type is not known. Of the built-in types, only `box` has no comma. */
export function delimiterIn(text: string): string {
  const startsLikeBoxes = /^[^{]*\{+(?:\(|NULL[;}])/.test(text)
  if (!startsLikeBoxes) return ','
  const elements = parseArray(text, ';')
  if (elements instanceof Refusal) return ','
  return textsIn(elements).every(isBox) ? ';' : ','
}

/** Quotes an element, so that no text can end it or read as NULL. */
export function quoteElement(text: string): string {
  const escaped = replaceEach(text, /["\\]/g, (special) => `\\${special}`)
  return `"${escaped}"`
}
