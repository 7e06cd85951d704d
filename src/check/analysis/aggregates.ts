// The values of aggregates and of window functions.
import { NEVER, type Nullness } from '../shape.js'
import { listOf } from './arrays.js'
import { insideJson } from './builders.js'
import { titleOf, untrusted } from './calls.js'
import { declaredType } from './catalog.js'
import { Frame } from './codes.js'
import { valueIfGiven, valueOf } from './expression.js'
import { factsIf } from './facts.js'
import { ELEMENT, within, type Given } from './paths.js'
import { inputOf, knowing, type Scope } from './scope.js'
import { UnknownTree, type TreeNode } from './tree.js'
import { behaviourOf } from './trusted.js'
import {
  isBuilt,
  merged,
  nullnessOf,
  orNull,
  plain,
  possible,
  unknown,
  valueAt,
  worst,
  type Value,
} from './values.js'

/** A call on many rows. */
interface Aggregation {
  readonly call: TreeNode
  readonly arguments: readonly TreeNode[]
  /** The scope of each of these rows, before the call's own filter. */
  readonly rows: Scope
  /** Why there may be no row, if that is so. */
  readonly whyEmpty: string | undefined
}

/** The value of an `AGGREF` node. */
export function aggregateValue(call: TreeNode, scope: Scope, given: Given): Value {
  if (call.number('agglevelsup') > 0) return plain(unknown('it is an aggregate of an outer query'))
  const hasRows = !scope.summary || scope.summary.inEverySet.size > 0
  const whyEmpty = hasRows ? undefined : 'there are no rows'
  const targets = call.nodes('args').filter((target) => !target.flag('resjunk'))
  const aggregation = {
    call,
    arguments: targets.map((each) => each.node('expr')),
    rows: inputOf(scope),
    whyEmpty,
  }
  // These are the arguments before `within group`.
  const direct = call.nodes('aggdirectargs').map((argument) => valueOf(argument, scope))
  return orNull(resultOf(aggregation, given), worst(nullnessOf(direct)))
}

const WITHOUT_CURRENT_ROW = Frame.endsBefore | Frame.startsAfter | Frame.excludesRow | Frame.excludesGroup

/** The value of a `WINDOWFUNC` node. */
export function windowValue(call: TreeNode, scope: Scope, given: Given): Value {
  const window = scope.level.query
    .nodes('windowClause')
    .find((each) => each.number('winref') === call.number('winref'))
  if (!window) throw new UnknownTree('a window is missing')
  const whyEmpty =
    window.number('frameOptions') & WITHOUT_CURRENT_ROW ? "the window's frame is empty" : undefined
  // What is known of this row does not hold for the others in its window.
  const rows = { ...scope, facts: scope.outputFacts }
  return resultOf({ call, arguments: call.nodes('args'), rows, whyEmpty }, given)
}

function resultOf(aggregation: Aggregation, given: Given): Value {
  const { call, rows } = aggregation
  const { catalog } = rows.level.setting
  const definition = catalog.functionOf(call)
  const title = titleOf(definition)
  const filter = call.optionalNode('aggfilter')
  const scope = knowing(rows, factsIf(filter, 'true', rows))
  const whyEmpty = filter ? 'no row passes its filter' : aggregation.whyEmpty
  const ifEmpty: Nullness = whyEmpty ? possible(`${title} gives NULL when ${whyEmpty}`) : NEVER

  const values = (): Value[] => aggregation.arguments.map((argument) => valueOf(argument, scope))
  const collected = (index: number): Value => {
    const argument = aggregation.arguments[index]
    if (!argument) throw new UnknownTree(`${title} lacks an argument`)
    return valueIfGiven(argument, scope, within(given, ELEMENT))
  }

  switch (behaviourOf(definition)) {
    case 'count':
      return plain(NEVER)
    case 'bucket':
      return plain(valueAt(values(), 0).nullness)
    case 'fold':
      return plain(worst([ifEmpty, valueAt(values(), 0).nullness]))
    case 'pick':
      return orNull(valueAt(values(), 0), ifEmpty)
    case 'neighbour': {
      const [value = plain(NEVER), offset = plain(NEVER), fallback] = values()
      if (!fallback) return orNull(value, possible(`${title} gives NULL at the edge of its window`))
      return orNull(merged([value, fallback]), offset.nullness)
    }
    case 'needsRows':
      return plain(possible(`${title} gives NULL when there are too few rows`))
    case 'collectArray':
      return orNull(listOf(collected(0)), ifEmpty)
    case 'collectJson':
      return orNull(listOf(insideJson(collected(0), catalog)), ifEmpty)
    case 'collectJsonObject':
      return { ...plain(ifEmpty), parts: { kind: 'record', value: insideJson(collected(1), catalog) } }
    default: {
      const hidesParts = catalog.isJson(declaredType(call)) || values().some(isBuilt)
      return {
        ...plain(untrusted(definition)),
        opaque: hidesParts ? `rowfold does not follow ${title}` : undefined,
      }
    }
  }
}
