// Asks the server whether it would store texts as they are. rowfold cannot know that for a type such as `interval`.
import { ExactText } from '../driver/driver.js'
import type { DbError } from '../error/errors.js'
import type { Context } from '../session/session.js'
import type { RenderingCheck } from '../write/writer.js'

const CHUNK = 1000

/** The fault of the first text that the server refuses or would change. */
export async function checkRenderings(
  { session, abort }: Context,
  all: readonly RenderingCheck[],
): Promise<DbError | undefined> {
  const checks = withoutRepeats(all)
  for (let start = 0; start < checks.length; start += CHUNK) {
    const chunk = checks.slice(start, start + CHUNK)
    // One statement for each, so that a failure shows which text it was. `concat` renders as a result does.
    const statements = chunk.map(({ cast, text }) => ({
      text: `select where concat($1::text::${cast}) <> $1`,
      values: [new ExactText(text)],
      isReused: true,
    }))
    const { error, failedAt = -1, results } = await session.gateway.batch(statements, abort)
    if (error) session.fail(error)
    // Class 22 is that of bad data, and the server's message would quote it.
    const isRefused = error !== undefined && /^22|^42601/.test(error.code)
    const fault = chunk[isRefused ? failedAt : results.findIndex(({ count }) => count > 0)]?.fault()
    if (fault ?? error) return fault ?? error
  }
  return undefined
}

function withoutRepeats(checks: readonly RenderingCheck[]): RenderingCheck[] {
  const firsts = new Map<string, RenderingCheck>()
  for (const check of checks) {
    const key = `${check.cast}\0${check.text}`
    if (!firsts.has(key)) firsts.set(key, check)
  }
  return [...firsts.values()]
}
