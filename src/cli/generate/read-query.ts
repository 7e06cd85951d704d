// Has the server describe the text of `--query`, and analyses it. It is not run.
import { closestTo } from '../../base/suggest.js'
import { schemaListings } from '../../catalog/schema.js'
import { describeAlone, type Inspection } from '../../check/inspection.js'
import { refusalOf } from '../../check/refusals.js'
import { NEVER, type Member } from '../../check/shape.js'
import { string } from '../../column/text.js'
import type { QueryFailed } from '../../error/errors.js'
import { withCastAdvice } from '../../query/casts.js'
import { QuerySpec, type Compiled } from '../../query/query-spec.js'
import { numberParameters } from '../../text/named-parameters.js'
import { CommandError } from '../command.js'
import { answered, Facts, MAY_BE_NULL } from './facts.js'

/** All that the module of a query is made from. */
export interface Statement {
  readonly source: string
  readonly parameters: readonly Member[]
  readonly columns: readonly Member[]
  /** Why nothing is known of NULL, if that is so. */
  readonly whyUnknown: string | undefined
  readonly facts: Facts
}

/** Reads a text with `:name` parameters, none of which is taken to be NULL. */
export async function readQuery(inspection: Inspection, source: string): Promise<Statement> {
  const { context, analyser } = inspection
  const compiled = compile(source)
  const { text, names } = compiled
  const description = await describeAlone(inspection, text)
  if ('_tag' in description) throw new CommandError(await whyRefused(inspection, description, compiled))
  const { parameterTypes } = description

  const parameters = names.map((name, index) => ({
    name,
    typeId: parameterTypes[index],
    nullness: NEVER,
  }))
  const analysis = answered(
    await analyser.analyse({ text, parameterTypes, parameters: names.map(() => NEVER) }),
  )
  const members = 'why' in analysis ? [] : analysis.columns([])
  const columns = description.columns.map(({ name, typeId }, index) => ({
    nullness: MAY_BE_NULL,
    ...members[index],
    name,
    typeId,
  }))
  const facts = await Facts.of(context, [...parameters, ...columns], {})
  return { source, parameters, columns, whyUnknown: 'why' in analysis ? analysis.why : undefined, facts }
}

async function whyRefused(inspection: Inspection, error: QueryFailed, compiled: Compiled): Promise<string> {
  const problems = answered(await refusalOf(inspection, withCastAdvice(error, compiled), compiled.text))
  const refusal = problems.map(({ message }) => message).join('; ')
  const [, lacking] = /^relation "(.+)" does not exist/.exec(error.message) ?? []
  if (lacking === undefined) return refusal

  // The server suggests columns, but no tables.
  const listings = answered(await schemaListings(inspection.context))
  const tables = listings.flatMap(({ name: schema, relations }) =>
    relations.map(({ name }) => (schema === 'public' ? name : `${schema}.${name}`)),
  )
  const meant = closestTo(lacking, tables.sort())
  return meant === undefined ? refusal : `${refusal}; did you mean ${meant}?`
}

/** The types of the parameters are not known yet, so text stands in for each. */
function compile(source: string): Compiled {
  const parameters = Object.fromEntries(numberParameters(source).names.map((name) => [name, string]))
  const { compiled } = new QuerySpec('queryForList', source, parameters)
  if (compiled.flaw) throw new CommandError(compiled.flaw.message)
  return compiled
}
