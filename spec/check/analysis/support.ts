// Analyses statements as `verify` does, and writes shapes in a short form that a spec can compare.
import assert from 'node:assert/strict'
import { inspect } from 'node:util'
import { right } from 'fp-ts/lib/Either.js'
import { Analyser } from '../../../src/check/analysis/analyser.js'
import type { Analysis, Nullness, Parts, Shape } from '../../../src/check/shape.js'
import { contextOf } from '../../../src/database/contexts.js'
import type { Database } from '../../../src/index.js'
import type { Context } from '../../../src/session/session.js'
import { rightOf } from '../../support/either.js'

export interface Bench {
  readonly tx: Database
  readonly context: Context
  readonly analyser: Analyser
  /** Describes a text and analyses it. Its parameters are not NULL unless `parameters` says so. */
  readonly attempt: (text: string, parameters?: Nullness[]) => ReturnType<Analyser['analyse']>
  readonly analyse: (text: string, parameters?: Nullness[]) => Promise<Analysis>
}

/** Runs work with an analyser, in a transaction that must still be able to commit afterwards. */
export async function withAnalyser<A>(db: Database, work: (bench: Bench) => Promise<A>): Promise<A> {
  const task = db.transaction((tx) => async () => {
    const context = contextOf(tx)!
    const analyser = new Analyser(context)
    const attempt: Bench['attempt'] = async (text, given) => {
      const described = await context.session.gateway.describe(
        { text, values: [], isReused: false },
        undefined,
      )
      assert.equal(described.error?.message, undefined, `${described.error?.message} in ${text}`)
      const parameterTypes = described.parameterTypes ?? []
      const parameters = given ?? parameterTypes.map(() => ({ is: 'never' as const }))
      return analyser.analyse({ text, parameterTypes, parameters })
    }
    const analyse: Bench['analyse'] = async (text, given) => analysisIn(await attempt(text, given), text)
    return right(await work({ tx, context, analyser, attempt, analyse }))
  })
  return rightOf(await task())
}

export function analysisIn(result: object | undefined, subject = ''): Analysis {
  return result && 'columns' in result
    ? (result as Analysis)
    : assert.fail(`${inspect(result)} for ${subject}`)
}

/** The reason of what must be an `Unavailable`. */
export const whyOf = (result: object): string =>
  'why' in result ? String(result.why) : assert.fail(`expected a reason, got ${inspect(result)}`)

const MARKS = { never: '!', unknown: '~', possible: '?' }

/** `!` is never NULL, `?` can be and `~` is unknown. Parts follow the mark, and `#` stands for opaque ones. */
export function outline({ nullness, parts, opaque }: Shape): string {
  return MARKS[nullness.is] + (parts ? partsOutline(parts) : '') + (opaque === undefined ? '' : '#')
}

function partsOutline(parts: Parts): string {
  switch (parts.kind) {
    case 'object':
      return `{${parts.members.map((member) => member.name + outline(member)).join(' ')}}`
    case 'tuple':
      return `(${parts.items.map(outline).join(' ')})`
    case 'list':
      return `[${outline(parts.element)}]`
    case 'record':
      return `<${outline(parts.value)}>`
  }
}
