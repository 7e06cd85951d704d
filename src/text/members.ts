// The quoting that a composite's attributes and a range's bounds share. Each character is looked at once.
import { replaceEach } from '../base/replace.js'
import { detached } from '../base/strings.js'
import { Refusal } from '../error/refusal.js'

/** How deep composites and ranges may nest in text. Each level doubles the quotes of those inside it. */
export const MOST_LEVELS = 16
/** The refusal of any more. */
export const TOO_MANY_LEVELS = new Refusal(
  `composites or ranges that nest more than ${MOST_LEVELS} deep`,
  'use JSON',
)

/** A position in the text of a composite, a range or a multirange. Each method reads on from `at`. */
export class MemberScanner {
  private at = 0

  /** `ends` holds the characters that end a member which has no quotes. */
  constructor(
    private readonly text: string,
    private readonly ends: string,
  ) {}

  get isAtEnd(): boolean {
    return this.at === this.text.length
  }

  /** Moves past a word if it comes next. */
  take(word: string): boolean {
    if (!this.text.startsWith(word, this.at)) return false
    this.at += word.length
    return true
  }

  /** A member's text, `null` where there is none, or `undefined` where it is malformed. */
  member(): string | null | undefined {
    return this.take('"') ? this.quoted() : this.bare()
  }

  private quoted(): string | undefined {
    const { text, at: start } = this
    let end = start
    let hasEscapes = false
    for (; text[end] !== '"' || text[end + 1] === '"'; end++) {
      if (end >= text.length) return undefined
      if (text[end] !== '"' && text[end] !== '\\') continue
      hasEscapes = true
      end++
    }
    this.at = end + 1
    const inner = text.slice(start, end)
    return detached(hasEscapes ? replaceEach(inner, /["\\][^]/g, (escape) => escape.charAt(1)) : inner)
  }

  // The server quotes every member that is empty, or holds a quote, a backslash or a parenthesis.
  private bare(): string | null | undefined {
    const { text, ends, at: start } = this
    let end = start
    for (; end < text.length && !ends.includes(text.charAt(end)); end++)
      if (text[end] === '"' || text[end] === '\\' || text[end] === '(') return undefined
    this.at = end
    return end === start ? null : detached(text.slice(start, end))
  }
}

/** A member as the server writes it: nothing for `null`, and in quotes if it is empty or has a `special` character. */
export function printMember(text: string | null, special: RegExp): string {
  if (text === null) return ''
  if (text !== '' && !special.test(text)) return text
  return `"${replaceEach(text, /["\\]/g, (character) => character + character)}"`
}
