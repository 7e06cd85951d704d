// Has a statement analysed, and holds a mapper against what is known of its columns.
import { storedColumnsOf, type StoredColumn } from '../catalog/stored-columns.js'
import type { ResultColumn } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import type { Layout } from '../read/bound.js'
import type { Node } from '../tree/node.js'
import type { Inspection, Outcome } from './inspection.js'
import { judgeResult } from './mapper/judge.js'
import { Cells } from './mapper/cells.js'
import { NEVER, withAllParts, type Analysis, type Described, type Member, type Nullness } from './shape.js'

/** A statement that gives rows. */
export interface Result extends Described {
  readonly columns: readonly ResultColumn[]
  readonly layout: Layout
  /** It is `select *` of a table or a view, and so has no join that the catalog does not show. */
  readonly isWholeTable?: boolean
}

/** Checks a mapper, which must have no flaws, against all the rows that a statement can give. */
export async function checkResult(inspection: Inspection, result: Result, node: Node): Promise<Outcome> {
  const { context, analyser, types } = inspection
  const analysed = await analyser.analyse(result)
  const analysis = 'why' in analysed ? await fromCatalog(inspection, result, analysed.why) : analysed
  if ('_tag' in analysis) return analysis
  const typeIds = result.columns.map(({ typeId }) => typeId)
  const shapes = analysis.columns([]).flatMap(withAllParts)
  const failure = await types.load(context, [...typeIds, ...shapes.flatMap(({ typeId }) => typeId ?? [])])
  return failure ?? judgeResult(node, result.layout, new Cells(analysis, typeIds, types))
}

/** What the catalog alone shows of a statement that could not be analysed. */
async function fromCatalog(
  { context }: Inspection,
  { columns, isWholeTable }: Result,
  reason: string,
): Promise<Analysis | QueryFailed> {
  const stored = await storedColumnsOf(context, columns)
  if ('_tag' in stored) return stored
  const why = `the query could not be analysed (${reason})`
  const nullnessOf = (source: StoredColumn | undefined): Nullness => {
    if (source && !source.notNull)
      return { is: 'possible', why: `${source.table}.${source.name} is nullable, and ${why}` }
    return isWholeTable && source?.isEnforced ? NEVER : { is: 'unknown', why }
  }
  const members = columns.map(({ name, typeId, tableId }, index): Member => {
    const source = stored[index]
    const nullness = nullnessOf(source)
    return source
      ? { name, typeId, nullness, origin: { tableId, name: source.name } }
      : { name, typeId, nullness, opaque: why }
  })
  return { columns: () => members }
}
