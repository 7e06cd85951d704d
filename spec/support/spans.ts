/** A range, written in the order of its text. */
export function span<A>(opening: '[' | '(', lower: A | null, upper: A | null, closing: ']' | ')') {
  return { lower, upper, includesLower: opening === '[', includesUpper: closing === ']' }
}
