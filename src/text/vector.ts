// The text of pgvector's `vector` and `halfvec`, as in `[1,-0.5,1e-07]`.

/** The most numbers that pgvector takes. */
export const MOST_NUMBERS = 16_000

const NUMBER = /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/

/** Reads a vector, which has at least one number, and only finite ones. */
export function parseVector(text: string): number[] | undefined {
  if (!text.startsWith('[') || !text.endsWith(']')) return undefined
  const items = text.slice(1, -1).split(',', MOST_NUMBERS + 1)
  if (items.length > MOST_NUMBERS) return undefined
  const numbers = items.map((item) => (NUMBER.test(item) ? Number(item) : NaN))
  return numbers.every(Number.isFinite) ? numbers : undefined
}

/** Writes finite numbers as a vector. Zero keeps its sign. */
export function printVector(numbers: readonly number[]): string {
  return `[${numbers.map((number) => (Object.is(number, -0) ? '-0' : number)).join()}]`
}
