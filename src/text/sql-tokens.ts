// Cuts SQL into tokens as the server does, as far as is needed to tell code from quoted text and comments.

/** A word is a keyword, a bare name or a number. A string and a quoted name are both `quoted`. */
export interface Token {
  readonly kind: 'word' | 'quoted' | 'parameter' | 'symbol'
  readonly text: string
  readonly start: number
}

const LETTER = 'a-zA-Z_\\u0080-\\uffff'
const NEXT = new RegExp(
  [
    '(?<comment>--|/\\*)',
    `(?<quote>[eE]'|['"]|\\$(?:[${LETTER}][\\d${LETTER}]*)?\\$)`,
    '(?<parameter>\\$\\d+)',
    `(?<word>[${LETTER}][\\d$${LETTER}]*|\\d[\\d${LETTER}]*)`,
    '::|:=|[^ \\t\\n\\r\\f\\v]',
  ].join('|'),
  'g',
)

/** The tokens of a text, without its comments. A quote or a comment that is never closed runs to the end. */
export function tokensOf(sql: string): Token[] {
  const tokens: Token[] = []
  NEXT.lastIndex = 0
  for (let match = NEXT.exec(sql); match; match = NEXT.exec(sql)) {
    const { comment, quote, parameter, word } = match.groups as Partial<Record<string, string>>
    const afterOpener = NEXT.lastIndex
    if (comment) {
      NEXT.lastIndex = comment === '--' ? endOf(/[\n\r]/g, sql, afterOpener) : endOfComment(sql, afterOpener)
      continue
    }
    if (quote) NEXT.lastIndex = endOfQuote(quote, sql, afterOpener)
    const kind = quote ? 'quoted' : parameter ? 'parameter' : word ? 'word' : 'symbol'
    tokens.push({ kind, text: sql.slice(match.index, NEXT.lastIndex), start: match.index })
  }
  return tokens
}

function endOf(closer: RegExp, sql: string, start: number): number {
  closer.lastIndex = start
  return closer.test(sql) ? closer.lastIndex : sql.length
}

/** Such comments nest. */
function endOfComment(sql: string, start: number): number {
  let [at, depth] = [start, 1]
  while (depth > 0 && at < sql.length) {
    at = endOf(/\/\*|\*\//g, sql, at)
    depth += sql[at - 1] === '*' ? 1 : -1
  }
  return at
}

// A doubled quote needs no care: it reads as two quoted texts in a row.
function endOfQuote(opener: string, sql: string, start: number): number {
  if (opener.toLowerCase() === "e'") return endOfEscapeString(sql, start)
  const end = sql.indexOf(opener, start)
  return end < 0 ? sql.length : end + opener.length
}

/** A string goes on after a doubled quote, and where the next one follows on a new line. */
const CONTINUATION = /'(?:[ \t\f\v]*(?:--[^\n\r]*)?[\n\r])(?:[ \t\n\r\f\v]|--[^\n\r]*[\n\r])*'|''/y

function endOfEscapeString(sql: string, start: number): number {
  for (let at = start; at < sql.length; at++) {
    if (sql[at] === '\\') at++
    else if (sql[at] === "'") {
      CONTINUATION.lastIndex = at
      if (!CONTINUATION.test(sql)) return at + 1
      at = CONTINUATION.lastIndex - 1
    }
  }
  return sql.length
}
