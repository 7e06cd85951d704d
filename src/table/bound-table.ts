// Binds a table's mapper to the table's real columns, and keeps that until a migration.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import { isOfOtherCopy, twoCopies } from '../base/copies.js'
import { firstOf, type DbError, type MappingError } from '../error/errors.js'
import { badArgument } from '../error/failure.js'
import { closestTo } from '../base/suggest.js'
import { errorOfColumns, isInvalid, thrownAt } from '../error/place.js'
import { isMapper, plansOf } from '../mapper/mapper.js'
import { adviceOn, positionsOf } from '../read/lookup.js'
import type { PlanCache } from '../read/plans.js'
import type { Context } from '../session/session.js'
import { BoundedMap } from '../base/bounded-map.js'
import { flawAt } from '../tree/flaws.js'
import { propertiesOf } from '../tree/questions.js'
import { writePlanOf, type WritePlan } from '../write/bind.js'
import { faultAt } from '../write/faults.js'
import type { Cell, Destination, Policy, WriteState } from '../write/writer.js'
import { describeTable, type Description, type TableColumn } from '../catalog/table.js'
import { TableSpec } from './table.js'

const MOST_TABLES = 10_000
const descriptions = new WeakMap<object, BoundedMap<string, Description>>()
const bindings = new WeakMap<Description, WeakMap<TableSpec, BoundTable>>()

function descriptionsOf({ session: { driver } }: Context): BoundedMap<string, Description> {
  let known = descriptions.get(driver.pool)
  if (!known) descriptions.set(driver.pool, (known = new BoundedMap(MOST_TABLES)))
  return known
}

/** The table as it was bound last on this pool, if it has been. */
export function knownTable(context: Context, spec: TableSpec): BoundTable | undefined {
  const description = descriptionsOf(context).get(spec.sqlName)
  return description && bindTo(description, spec)
}

/** Has the next use of a table describe it anew. */
export function forgetTable(context: Context, spec: TableSpec): void {
  descriptionsOf(context).delete(spec.sqlName)
}

/** The table as it is now. If nothing has changed, that is the same instance as before. */
export async function currentTable(context: Context, spec: TableSpec): Promise<BoundTable | DbError> {
  const known = descriptionsOf(context)
  const description = await describeTable(context, spec.sqlName, known.get(spec.sqlName))
  if ('_tag' in description) return description
  known.set(spec.sqlName, description)
  return bindTo(description, spec)
}

/** Finds each fault of a table that needs no value. */
export async function checkTable(context: Context, spec: TableSpec): Promise<Either<DbError, void>> {
  const table = await currentTable(context, spec)
  const error = '_tag' in table ? table : table.check()
  return error ? left(error) : right(undefined)
}

function bindTo(description: Description, spec: TableSpec): BoundTable {
  let tables = bindings.get(description)
  if (!tables) bindings.set(description, (tables = new WeakMap()))
  let table = tables.get(spec)
  if (!table) tables.set(spec, (table = new BoundTable(spec, description)))
  return table
}

const wellFormed = new WeakSet<TableSpec>()

/** Why something is no table or an ill-formed one, whatever the database holds. */
export function flawOfTable(spec: unknown): DbError | undefined {
  if (wellFormed.has(spec as TableSpec)) return undefined
  if (isOfOtherCopy(spec)) return flawAt([], twoCopies(spec))
  if (!(spec instanceof TableSpec))
    return badArgument(
      `expected a table first${isMapper(spec) ? ', got a mapper' : ''}; make one with table('users', User)`,
    )
  const plans = plansOf(spec.mapper)
  const flaw = spec.flaw === undefined ? plans.flaw() : flawAt([], spec.flaw)
  if (flaw) return flaw
  for (const option of ['key', 'generated', 'optional'] as const) {
    const stranger = strangerIn(spec[option], option, plans)
    if (stranger) return flawAt([], stranger)
  }
  wellFormed.add(spec)
  return undefined
}

/** Says which of an option's names is none of the mapper's properties, if any is. */
export function strangerIn(
  names: readonly string[],
  option: string,
  { node }: PlanCache,
): string | undefined {
  const properties = propertiesOf(node)
  const name = names.find((each) => !properties.includes(each))
  if (name === undefined) return undefined
  const closest = closestTo(String(name), properties)
  const advice =
    closest === undefined ? `they are: ${properties.join(', ')}` : `did you mean ${JSON.stringify(closest)}?`
  return `${option} names ${JSON.stringify(name)}, which is none of the mapper's properties; ${advice}`
}

type Mode = Exclude<Policy['mode'], 'params'>

/** The statement that inserts one row. It fits each row that has cells where `row` has, with the same `on`. */
export interface Insert {
  readonly row: readonly Cell[]
  readonly on: string | undefined
  readonly slots: readonly number[]
  readonly text: string
}

/** A table's mapper, bound to one description of the table. A row's cells are in the order of its columns. */
export class BoundTable {
  readonly plans: PlanCache
  readonly columns: readonly TableColumn[]
  /** The next insert most likely has the same form. */
  lastInsert: Insert | undefined
  private readonly writePlans: Partial<Record<Mode, WritePlan>> = {}
  private unreadable: readonly number[] | undefined

  constructor(
    readonly spec: TableSpec,
    readonly description: Description,
  ) {
    this.plans = plansOf(spec.mapper)
    this.columns = description.columns
  }

  /** The plan for whole rows, for the changes of a patch, or for its condition. It has the faults of reading too. */
  planFor(mode: Mode): WritePlan {
    return (this.writePlans[mode] ??= this.bind(mode))
  }

  /** A value's cells, or its faults. */
  cellsOf(mode: Mode, value: unknown, state: WriteState): Cell[] | MappingError {
    const { writer, faults } = this.planFor(mode)
    if (faults.length > 0) return errorOfColumns(faults) as MappingError
    const cells = new Array<Cell>(this.columns.length)
    try {
      writer.write(value, cells, state)
    } catch (cause) {
      return thrownAt(state.row, cause)
    }
    return state.faults.length > 0 ? firstOf(state.faults) : cells
  }

  /** The fault of a new row that would get NULL by default where the mapper cannot read that. */
  nullFaultIn(cells: readonly Cell[], row?: number): MappingError | undefined {
    const slot = this.unreadableDefaults().find((each) => cells[each] === undefined)
    if (slot === undefined) return undefined
    const { name: column } = this.columns[slot] as TableColumn
    const properties = [...(this.planFor('row').writer.properties ?? [])]
    const path = properties.flatMap(([name, slots]) => (slots.includes(slot) ? name : []))
    const message = `column ${JSON.stringify(column)} gets no value and has no default, and the mapper cannot read NULL; pass a value, give the column a default, or make the mapper nullable`
    return {
      _tag: 'TypeMismatch',
      message,
      expected: 'a value',
      actual: 'undefined',
      column,
      path,
      also: [],
      ...(row !== undefined && { row }),
    }
  }

  /** The slots whose default is a NULL that the mapper refuses. A trigger may fill any. */
  private unreadableDefaults(): readonly number[] {
    if (this.unreadable) return this.unreadable
    const { hasTriggers, layout } = this.description
    const { positions, nullable } = this.plans.forResult(layout)
    const isUnreadable = (slot: number): boolean =>
      !hasTriggers && this.columns[slot]?.defaultsToNull === true && !nullable?.includes(slot)
    return (this.unreadable = positions.filter(isUnreadable))
  }

  /** Each fault that needs no value. */
  check(): MappingError | undefined {
    const { writer, faults } = this.planFor('row')
    const read = faults.length > 0 ? this.plans.forResult(this.description.layout) : undefined
    // A trigger may fill a column, and one whose property is at fault has been named already.
    const isFilled = (index: number): boolean =>
      this.description.hasTriggers || writer.slots.includes(index) || read?.positions.includes(index) === true
    const unwritten = this.columns.filter(({ isRequired }, index) => isRequired && !isFilled(index))
    const required = unwritten.map(({ name: column }): MappingError => {
      const message = `nothing writes column ${JSON.stringify(column)}, which is required; map it with a property that is not generated, or give it a default`
      return { _tag: 'UnexpectedColumn', message, column, path: [], also: [] }
    })
    const cells = this.columns.map((_, index) => (isFilled(index) ? null : undefined))
    const unreadable = this.nullFaultIn(cells) ?? []
    return errorOfColumns([...faults, ...required].concat(unreadable))
  }

  private bind(mode: Mode): WritePlan {
    const { generated, optional } = this.spec
    const policy = { mode, generated: mode === 'where' ? [] : generated, optional }
    const { writer, faults } = writePlanOf(
      this.plans.node,
      { form: 'sql', slotFor: (target, scope) => this.slotFor(target, scope) },
      policy,
    )
    const ofReading = this.plans.forResult(this.description.layout).faults
    const isNew = (fault: MappingError): boolean =>
      isInvalid(fault) ||
      !ofReading.some(({ column, _tag }) => column === fault.column && _tag === fault._tag)
    return { writer, faults: [...ofReading, ...faults.filter(isNew)] }
  }

  private slotFor(
    ...[target, scope]: Parameters<Destination['slotFor']>
  ): ReturnType<Destination['slotFor']> {
    const { columns } = this.description.layout
    const [index = -1] =
      typeof target === 'string' ? positionsOf(columns, target, scope.explicit !== undefined) : [target ?? 0]
    const column = this.columns[index]
    if (!column) {
      const available = columns.map(({ name }) => name)
      const message = `no column of ${this.spec.sqlName} matches ${JSON.stringify(target)}, so the value would be lost; ${adviceOn(String(target), available, 'column')}`
      return faultAt(scope, String(target), { _tag: 'MissingColumn', message, available })
    }
    const isRefused =
      column.isGenerated && !scope.isCondition && !this.spec.optional.includes(String(scope.path[0]))
    const flaw = `the server generates column ${column.sqlName}, and takes no value for it; list the property in generated`
    return { index, name: column.name, column: column.target, flaw: isRefused ? flaw : undefined }
  }
}
