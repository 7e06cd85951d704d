import assert from 'node:assert/strict'
import { inspect } from 'node:util'
import type { Either } from 'fp-ts/lib/Either.js'

export function rightOf<A>(result: Either<unknown, A>): A {
  return result._tag === 'Right' ? result.right : assert.fail(`expected a Right, got ${inspect(result.left)}`)
}

export function leftOf<E>(result: Either<E, unknown>): E {
  return result._tag === 'Left' ? result.left : assert.fail(`expected a Left, got ${inspect(result.right)}`)
}

/** Compares the named properties, hidden ones too. A regular expression has to match. */
export function assertHas(actual: unknown, expected: Record<string, unknown>): void {
  for (const [key, wanted] of Object.entries(expected)) {
    const found = (actual as Record<string, unknown>)[key]
    if (wanted instanceof RegExp) assert.match(String(found), wanted)
    else
      assert.deepEqual(
        found,
        wanted,
        `${key} is ${inspect(found)}, not ${inspect(wanted)}, in ${inspect(actual)}`,
      )
  }
}

export async function collect<A>(items: AsyncIterable<A>): Promise<A[]> {
  const all: A[] = []
  for await (const item of items) all.push(item)
  return all
}
