// Asks the server whether it would store texts as they are. rowfold cannot know that for a type such as `interval`.
import { untilAborted } from '../driver/abort.js'
import { ExactText } from '../driver/driver.js'
import type { DbError } from '../error/errors.js'
import { aborted } from '../error/failure.js'
import type { Context } from '../session/session.js'
import type { RenderingCheck } from '../write/writer.js'

const CHUNK = 1000

/** The fault of the first text that the server refuses or would change. */
export async function checkRenderings(
  { session, abort }: Context,
  all: readonly RenderingCheck[],
): Promise<DbError | undefined> {
  const seen = new Set<string>()
  const checks = all.filter(({ cast, text }) => seen.size < seen.add(`${cast}\0${text}`).size)
  for (let start = 0; start < checks.length; start += CHUNK) {
    const chunk = checks.slice(start, start + CHUNK)
    // One statement for each, so that a failure shows which text it was. `concat` renders as a result does.
    const statements = chunk.map(({ cast, text }) => ({
      text: `select where concat($1::text::${cast}) <> $1`,
      values: [new ExactText(text)],
      isReused: true,
    }))
    const answer = await untilAborted(session.driver.batch(statements, undefined), abort)
    if (!answer) return session.fail(aborted())
    const { error, failedAt = -1, results } = answer
    if (error) session.fail(error)
    // Class 22 is that of bad data, and the server's message would quote it.
    const isRefused = error !== undefined && /^22|^42601/.test(error.code)
    const fault = chunk[isRefused ? failedAt : results.findIndex(({ count }) => count > 0)]?.fault()
    if (fault ?? error) return fault ?? error
  }
  return undefined
}
