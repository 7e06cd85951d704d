// Parses and prints the text of a composite value, as in `(1,"a b",)`.
import { Refusal } from '../error/refusal.js'
import { MemberScanner, printMember } from './members.js'

/** No row of the server's is wider. */
const MOST_ATTRIBUTES = 1664
const SPECIAL = /["\\(),\t-\r ]/
const MALFORMED = new Refusal('text that is not a composite value')

/** The text of each attribute, or NULL. `()` gives one NULL, although it also stands for a value with no attributes. */
export function parseComposite(text: string): (string | null)[] | Refusal {
  const scanner = new MemberScanner(text, ',)')
  if (!scanner.take('(')) return MALFORMED
  const attributes: (string | null)[] = []
  do {
    const attribute = scanner.member()
    if (attribute === undefined || attributes.length === MOST_ATTRIBUTES) return MALFORMED
    attributes.push(attribute)
  } while (scanner.take(','))
  return scanner.take(')') && scanner.isAtEnd ? attributes : MALFORMED
}

/** Writes a composite value as the server does. */
export function printComposite(attributes: readonly (string | null)[]): string {
  return `(${attributes.map((attribute) => printMember(attribute, SPECIAL)).join()})`
}

/** What the server calls an attribute of `row(…)`, by its position from 0. */
export const anonymousName = (index: number): string => `f${index + 1}`
