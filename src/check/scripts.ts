// Cuts a text of several statements apart, since the server describes only one at a time.
import { tokensOf } from '../text/sql-tokens.js'

/** One statement of a text. */
export interface Piece {
  readonly text: string
  /** Its first word, in lower case. */
  readonly command: string
}

/** The statements of a text. A semicolon in brackets, or in the body of a function, ends none. */
export function piecesOf(text: string): Piece[] {
  const pieces: Piece[] = []
  let open: { start: number; command: string } | undefined
  let brackets = 0
  let blocks = 0
  let previous = ''
  for (const token of tokensOf(text)) {
    const word = token.text.toLowerCase()
    if (word === ';' && brackets === 0 && blocks === 0) {
      if (open) pieces.push({ text: text.slice(open.start, token.start), command: open.command })
      open = undefined
    } else open ??= { start: token.start, command: word }

    if (word === '(') brackets++
    if (word === ')') brackets--
    if (previous === 'begin' && word === 'atomic') blocks++
    if (blocks > 0 && word === 'case') blocks++
    if (blocks > 0 && word === 'end') blocks--
    previous = word
  }
  return open ? [...pieces, { text: text.slice(open.start), command: open.command }] : pieces
}

const CHANGES_NAMES = ['create', 'alter', 'drop', 'import', 'do', 'set', 'reset']

/** Whether a statement may change what the names in other statements mean. */
export function changesNames({ command, text }: Piece): boolean {
  const isSelectInto =
    command === 'select' && tokensOf(text).some((token) => token.text.toLowerCase() === 'into')
  return isSelectInto || CHANGES_NAMES.includes(command)
}
