// Checks the SQL of a query or of an event, with its parameters and its mapper.
import { tableNamesOf } from '../catalog/columns.js'
import { layoutWith, withParts } from '../catalog/layout.js'
import type { QueryEvent } from '../database/observer.js'
import { plansOf } from '../mapper/mapper.js'
import { withCastAdvice } from '../query/casts.js'
import { PartTypes } from '../query/part-types.js'
import type { QuerySpec } from '../query/query-spec.js'
import type { PlanCache } from '../read/plans.js'
import { tokensOf } from '../text/sql-tokens.js'
import { problemsOf, type Problem } from './finding.js'
import { describeAlone, type Inspection, type Outcome } from './inspection.js'
import { judgeParameters, nullnessOfParameters } from './parameters.js'
import { refusalOf } from './refusals.js'
import { checkResult, type Result } from './results.js'
import { changesNames, piecesOf } from './scripts.js'
import type { Nullness } from './shape.js'

const SYNTAX_ERROR = '42601'
/** The type of a parameter is unknown, is asked for in two ways, or leaves a choice of functions. */
const UNCLEAR_TYPE = ['42P18', '42P08', '42725']
/** What these give depends on a cursor or a prepared statement of the connection that ran them. */
const OF_CONNECTION = ['fetch', 'execute']

/** Checks a query value. */
export async function checkQuery(inspection: Inspection, spec: QuerySpec): Promise<Outcome> {
  const { compiled, method } = spec
  const { text, names } = compiled
  const plans = method === 'update' || method === 'batchUpdate' ? undefined : plansOf(spec.mapper)
  const flaws = [...problemsOf(compiled.flaw), ...problemsOf(plans?.flaw())]
  if (flaws.length > 0) return flaws
  if (method === 'update' && names.length === 0) return checkScript(inspection, text)

  const description = await describeAlone(inspection, text)
  if ('_tag' in description) return refusalOf(inspection, withCastAdvice(description, compiled), text)
  const failure = await inspection.types.load(inspection.context, description.parameterTypes)
  if (failure) return failure
  const ofParameters = judgeParameters(compiled, description.parameterTypes, inspection.types)
  if (!plans) return ofParameters
  const parameters = nullnessOfParameters(compiled)
  const ofRows = await checkRows(inspection, { ...description, text, parameters }, plans)
  return '_tag' in ofRows ? ofRows : [...ofParameters, ...ofRows]
}

/** Checks the SQL that a call has sent. */
export async function checkEvent(inspection: Inspection, event: QueryEvent, text: string): Promise<Outcome> {
  const plans = event.mapper && plansOf(event.mapper)
  if (plans?.flaw()) return problemsOf(plans.flaw())
  const hasValues = tokensOf(text).some(({ kind }) => kind === 'parameter')
  const isScript = event.method === 'update' && (!hasValues || piecesOf(text).some(changesNames))
  if (isScript) return checkScript(inspection, text)

  const description = await describeAlone(inspection, text)
  if ('_tag' in description) {
    const outcome = await refusalOf(inspection, description, text)
    const ranWithTypes = hasValues && !event.error && UNCLEAR_TYPE.includes(description.code)
    const doubt =
      'the driver may have sent types with the values, which an event lacks, so cast the parameters'
    return ranWithTypes ? asWarnings(outcome, doubt) : outcome
  }
  const parameters = description.parameterTypes.map((_, index): Nullness => ({
    is: 'unknown',
    why: `an event does not say whether $${index + 1} can be NULL`,
  }))
  return plans ? checkRows(inspection, { ...description, text, parameters }, plans) : []
}

/** Checks each statement of a text that gives no rows to a mapper. */
async function checkScript(inspection: Inspection, text: string): Promise<Outcome> {
  const pieces = piecesOf(text)
  const mayDiffer = pieces.some(changesNames)
  const problems: Problem[] = []
  for (const piece of pieces) {
    const description = await describeAlone(inspection, piece.text)
    if (!('_tag' in description)) continue
    const refusal = await refusalOf(inspection, description, piece.text)
    const doubt = 'the text changes the schema or a setting, so it may be right when it runs'
    const outcome = mayDiffer && description.code !== SYNTAX_ERROR ? asWarnings(refusal, doubt) : refusal
    if ('_tag' in outcome) return outcome
    problems.push(...outcome)
  }
  return problems
}

function asWarnings(outcome: Outcome, doubt: string): Outcome {
  if ('_tag' in outcome) return outcome
  return outcome.map((problem) => ({
    ...problem,
    severity: 'warning',
    message: `${problem.message} (${doubt})`,
  }))
}

async function checkRows(
  inspection: Inspection,
  result: Omit<Result, 'layout'>,
  plans: PlanCache,
): Promise<Outcome> {
  const { command = '' } = piecesOf(result.text)[0] ?? {}
  if (OF_CONNECTION.includes(command)) {
    const message = `rowfold cannot tell which columns ${command} gives; verify the query behind it`
    return [{ severity: 'warning', path: [], message }]
  }
  const tables = plans.uses.tables ? await tableNamesOf(inspection.context, result.columns) : undefined
  if (tables && '_tag' in tables) return tables
  const { columns, text } = result
  const types = plans.uses.parts ? await new PartTypes(inspection.context, text).lookUp(columns) : undefined
  if (types && '_tag' in types) return types
  const plain = layoutWith(columns, tables)
  const layout = types ? withParts(plain, columns, types) : plain
  return checkResult(inspection, { ...result, layout }, plans.node)
}
