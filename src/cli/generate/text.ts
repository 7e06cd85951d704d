// The only ways in which text from the database enters a module: as a string, or as a comment.

/** These would end a line, hide, or change the order in which an editor shows the code around them. */
const UNSEEN = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufeff]/gu
const SHORT_ESCAPES: Partial<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' }

const escapeOf = (character: string): string =>
  SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`

/** Text on one line, with an escape for each character that cannot be seen. */
export function visible(text: string): string {
  return text.replace(UNSEEN, escapeOf)
}

/** A string literal, in the quotes that need the fewest escapes. */
export function stringLiteral(text: string): string {
  const quote = text.split("'").length > text.split('"').length ? '"' : "'"
  return quote + visible(text.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`)) + quote
}

/** A literal that keeps the lines of a text as lines. */
export function multilineLiteral(text: string): string {
  if (!text.includes('\n')) return stringLiteral(text)
  const lines = text.replace(/\\|`|\$\{/g, '\\$&').split('\n')
  return `\`${lines.map(visible).join('\n')}\``
}

/** The lines of a doc comment. There are none for no text. */
export function docComment(text: string | null | undefined): string[] {
  if (!text?.trim()) return []
  const lines = text
    .trim()
    .split(/\r\n?|\n/)
    .map(commentLine)
  if (lines.length === 1) return [`/** ${lines.join()} */`]
  return ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */']
}

// A tag such as @ts-expect-error or @internal would speak to the compiler.
function commentLine(line: string): string {
  return visible(line.replaceAll('\t', '  ').trimEnd())
    .replaceAll('*/', '*\\/')
    .replace(/(?<![\p{L}\d])@/gu, '\\@')
}
