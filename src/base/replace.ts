/** The most matches that are held at one time. */
const MOST_MATCHES = 2 ** 14

/**
 * `text.replace(pattern, replacementOf)` for text of any length. The pattern must be global and match no empty text.
 * V8's own `replace` holds all matches at once, and aborts the process when there are some tens of millions.
 */
export function replaceEach(text: string, pattern: RegExp, replacementOf: (match: string) => string): string {
  if (text.length <= MOST_MATCHES) return text.replace(pattern, replacementOf)
  let result = ''
  let pieces: string[] = []
  let end = 0
  for (const match of text.matchAll(pattern)) {
    pieces.push(text.slice(end, match.index) + replacementOf(match[0]))
    end = match.index + match[0].length
    if (pieces.length === MOST_MATCHES) {
      result += pieces.join('')
      pieces = []
    }
  }
  return result + pieces.join('') + text.slice(end)
}
