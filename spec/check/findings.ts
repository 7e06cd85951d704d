// What the specs of `verify` share.
import assert from 'node:assert/strict'
import { drawFindings, verify, type Finding } from '../../src/check.js'
import { query, type Mapper } from '../../src/index.js'
import { db } from '../support/db.js'
import { rightOf } from '../support/either.js'

export const findingsIn = async (subjects: object, on = db) => rightOf(await verify(on, subjects)())

/** Each finding is given as its severity and its path, as in `error tracks.name`, and a pattern for its message. */
export function assertFindings(findings: Finding[], ...expected: [string, RegExp][]) {
  const places = findings.map(({ severity, path }) => `${severity} ${path.join('.')}`.trim())
  assert.deepEqual(
    places,
    expected.map(([place]) => place),
    drawFindings(findings),
  )
  expected.forEach(([, message], index) => assert.match(findings[index]!.message, message))
}

/** With no finding given, the mapper must pass. */
export async function assertRead(text: string, mapper: Mapper<unknown>, ...expected: [string, RegExp][]) {
  assertFindings(await findingsIn([query.forList(text, {}, mapper)]), ...expected)
}
