// Parses the text that the server writes for an array, in time linear in its length.
import { Refusal } from '../error/refusal.js'
import { detached } from '../base/strings.js'

/** An array's elements: text, NULL, or the arrays of the next dimension. */
export type ArrayText = (string | null | ArrayText)[]

const MOST_DIMENSIONS = 6
const BOUNDS = /^(?:\[-?\d+:-?\d+\]){1,6}=/
const MALFORMED = new Refusal('text that is not an array')

/** Parses an array's text. Its bounds, as in `[0:1]={a,b}`, are dropped. */
export function parseArray(text: string, delimiter: string): ArrayText | Refusal {
  let at = BOUNDS.exec(text)?.[0].length ?? 0

  const quoted = (): string | undefined => {
    let element = ''
    let start = ++at
    for (; text[at] !== '"'; at++) {
      if (at >= text.length) return undefined
      if (text[at] === '\\') {
        element += text.slice(start, at)
        start = ++at
      }
    }
    return detached(element + text.slice(start, at++))
  }

  // The server quotes every element that is empty, spells NULL, or holds a quote or a brace.
  const bare = (): string | null | undefined => {
    const start = at
    for (; text[at] !== delimiter && text[at] !== '}'; at++) {
      if (at >= text.length || text[at] === '"' || text[at] === '{') return undefined
    }
    const element = text.slice(start, at)
    return element === 'NULL' ? null : detached(element) || undefined
  }

  const list = (dimension: number): ArrayText | undefined => {
    if (text[at++] !== '{' || dimension > MOST_DIMENSIONS) return undefined
    const elements: ArrayText = []
    while (text[at] !== '}') {
      if (elements.length > 0 && text[at++] !== delimiter) return undefined
      const element = text[at] === '{' ? list(dimension + 1) : text[at] === '"' ? quoted() : bare()
      if (element === undefined) return undefined
      elements.push(element)
    }
    at++
    return elements
  }

  const elements = list(1)
  return elements && at === text.length ? elements : MALFORMED
}

/** The texts of an array's elements that are not NULL, from all of its dimensions. */
export function elementsIn(text: string, delimiter: string): string[] {
  const flatten = (item: ArrayText[number] | Refusal): string[] =>
    typeof item === 'string' ? [item] : Array.isArray(item) ? item.flatMap(flatten) : []
  return flatten(parseArray(text, delimiter))
}

const COORDINATE = '(-?[\\d.]+(?:e[+-]\\d+)?|-?Infinity|NaN)'
const BOX = new RegExp(`^\\(${COORDINATE},${COORDINATE}\\),\\(${COORDINATE},${COORDINATE}\\)$`)

// The server writes the upper right corner first.
function isBox(text: string): boolean {
  const [, right, top, left, bottom] = BOX.exec(text)?.map(Number) ?? []
  return right !== undefined && !(right < (left as number) || (top as number) < (bottom as number))
}

/** The delimiter of an array whose element type is not known. Of the built-in types, only `box` has no comma. */
export function delimiterIn(text: string): string {
  const mayBeBoxes = /^[^{]*\{+(?:\(|NULL[;}])/.test(text) && !(parseArray(text, ';') instanceof Refusal)
  return mayBeBoxes && elementsIn(text, ';').every(isBox) ? ';' : ','
}

/** Quotes an element, so that no text can end it or read as NULL. */
export function quoteElement(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`
}
