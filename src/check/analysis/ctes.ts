// The columns of the queries in a `with`.
import { entryOf } from '../../base/entry-of.js'
import type { Given } from './paths.js'
import { columnsOf, combinedColumns, scopeOf } from './query.js'
import { outerScope, type Scope } from './scope.js'
import { UnknownTree, type TreeNode } from './tree.js'
import { isBuilt, merged, valueAt, type Value } from './values.js'

/** A recursion that nests its own values would grow for ever, so parts are given up after this many rounds. */
const ROUNDS_WITH_PARTS = 6

/** The columns of the CTE that a source names. */
export function cteColumns(entry: TreeNode, from: Scope, given: Given): readonly Value[] {
  const name = entry.text('ctename')
  const scope = outerScope(from, entry.number('ctelevelsup'))
  const { query, setting, columns, recursions } = scope.level
  const cte = query.nodes('cteList').find((each) => each.text('ctename') === name)
  if (!cte) throw new UnknownTree(`the CTE ${name} is missing`)

  // What is given of a row says nothing of the earlier rows that a recursion has made it from.
  if (cte.flag('cterecursive'))
    return (
      recursions.get(name) ?? entryOf(columns, JSON.stringify([name]), () => recursiveColumns(cte, scope))
    )
  return entryOf(columns, JSON.stringify([name, given]), () =>
    columnsOf(cte.node('ctequery'), setting, scope, given),
  )
}

/** Starts from the term that is not recursive, and feeds the columns back until they change no more. */
function recursiveColumns(cte: TreeNode, scope: Scope): readonly Value[] {
  const { setting, recursions } = scope.level
  const name = cte.text('ctename')
  const query = cte.node('ctequery')
  let known = combinedColumns(query.node('setOperations').node('larg'), scopeOf(query, setting, scope), [])
  for (let round = 1; ; round++) {
    recursions.set(name, known)
    const found = columnsOf(query, setting, scope, [])
    recursions.delete(name)
    const next = found.map((value, index) => {
      const before = valueAt(known, index)
      const after = { ...merged([before, value]), typeId: value.typeId }
      return round > ROUNDS_WITH_PARTS && outlineOf(after) !== outlineOf(before)
        ? withoutParts(after, name)
        : after
    })
    if (outlineOf(next) === outlineOf(known)) return next
    known = next
  }
}

/** All that is known of values, but for the wording of reasons. */
const outlineOf = (values: Value | readonly Value[]): string =>
  JSON.stringify(values, (key, field: unknown) => (key === 'why' ? undefined : field))

function withoutParts(value: Value, name: string): Value {
  return isBuilt(value) ? { ...value, parts: undefined, opaque: `${name} builds it by recursion` } : value
}
