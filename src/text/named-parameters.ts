// Turns the `:name` parameters of a text into the server's `$1`, `$2`.
import { tokensOf, type Token } from './sql-tokens.js'

/** A text as it is sent. */
export interface Numbered {
  readonly text: string
  /** The name of each parameter, in the order of their numbers. */
  readonly names: readonly string[]
  /** The first `$1` or the like that the text had by itself. */
  readonly positional: string | undefined
}

/** Between their brackets, as between square ones, SQL has a colon of its own. */
const TAKES_COLON = ['json_object', 'json_objectagg']
/** A value follows these words, so a colon after one starts a parameter. */
const BEFORE_VALUE = [
  'and',
  'or',
  'not',
  'case',
  'when',
  'then',
  'else',
  'like',
  'ilike',
  'to',
  'from',
  'symmetric',
  'asymmetric',
  'select',
]
/** The same holds for these, but they may also be names. They count only with a space after them. */
const MAY_BE_NAMES = ['between', 'escape', 'value', 'zone']

/** Numbers the parameters of a text. A name that comes again gets the same number. */
export function numberParameters(sql: string): Numbered {
  const tokens = tokensOf(sql)
  const numbers = new Map<string, number>()
  /** For each open bracket, whether a colon may be SQL's own in it. */
  const brackets: boolean[] = []
  let [text, end] = ['', 0]

  tokens.forEach((token, index) => {
    const [before, name] = [tokens[index - 1], tokens[index + 1]]
    if (token.text === '[') brackets.push(true)
    else if (token.text === '(') brackets.push(TAKES_COLON.includes(before?.text.toLowerCase() ?? ''))
    else if (token.text === ']' || token.text === ')') brackets.pop()
    if (token.text !== ':' || !isNameAt(name, token.start + 1)) return
    if (brackets.at(-1) && endsValue(before as Token, token)) return

    if (!numbers.has(name.text)) numbers.set(name.text, numbers.size + 1)
    // A `$` would become a part of the word before it.
    const gap = before?.kind === 'word' && touches(before, token) ? ' ' : ''
    text += `${sql.slice(end, token.start)}${gap}$${numbers.get(name.text)}`
    end = name.start + name.text.length
  })
  const positional = tokens.find(({ kind }) => kind === 'parameter')?.text
  return { text: text + sql.slice(end), names: [...numbers.keys()], positional }
}

function isNameAt(token: Token | undefined, start: number): token is Token {
  return token?.kind === 'word' && token.start === start && !/^\d/.test(token.text)
}

const touches = (first: Token, second: Token): boolean => first.start + first.text.length === second.start

function endsValue(token: Token, colon: Token): boolean {
  if (token.kind === 'symbol') return token.text === ')' || token.text === ']'
  const word = token.text.toLowerCase()
  return !BEFORE_VALUE.includes(word) && (touches(token, colon) || !MAY_BE_NAMES.includes(word))
}
