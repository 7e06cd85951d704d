// Binds a table's mapper to the table's real columns.
import { BoundedMap } from '../base/bounded-map.js'
import { entryOf } from '../base/entry-of.js'
import { adviceOn, positionsOf } from '../base/names.js'
import type { TableColumn } from '../catalog/table-columns.js'
import type { Description } from '../catalog/table.js'
import { firstOf, type MappingError } from '../error/errors.js'
import { errorOfColumns, isInvalid } from '../error/place.js'
import { plansOf } from '../mapper/mapper.js'
import type { PlanCache } from '../read/plans.js'
import { usesComposites } from '../tree/parts.js'
import { getterOf, type Getter } from '../tree/property.js'
import { propertiesOf } from '../tree/questions.js'
import { writePlanOf, type WritePlan } from '../write/bind.js'
import { faultAt, thrownByValue } from '../write/faults.js'
import type { Cell, Destination, Policy, WriteState } from '../write/writer.js'
import type { TableSpec } from './table.js'

type Mode = Exclude<Policy['mode'], 'params'>

/** The cells of a value, in the order of its table's columns. A position there is called a slot. */
export type Row = readonly Cell[]

const MOST_REMEMBERED = 500

/** A table's mapper, bound to one description of the table. */
export class BoundTable {
  readonly plans: PlanCache
  readonly columns: readonly TableColumn[]
  readonly properties: readonly string[]
  /** The columns that the mapper reads. A statement gives back only these. */
  readonly readSlots: readonly number[]
  /** SQL that is true while the composites are as they were described. Only a mapper that takes one apart needs it. */
  readonly compositeGuard: string | undefined
  /** SQL that is true while all that the mapper relies on is as it was described. */
  readonly guard: string
  private readonly remembered = new BoundedMap<string, unknown>(MOST_REMEMBERED)
  private readonly getters = new Map<string, Getter>()
  private readonly writePlans: Partial<Record<Mode, WritePlan>> = {}
  private unreadable: readonly number[] | undefined

  constructor(
    readonly spec: TableSpec,
    readonly description: Description,
  ) {
    this.plans = plansOf(spec.mapper)
    this.columns = description.columns
    this.properties = propertiesOf(this.plans.node)
    this.readSlots = [...new Set(this.plans.forResult(description.layout).positions)]
    this.compositeGuard = usesComposites(this.plans.node) ? description.compositeGuard : undefined
    this.guard = [description.guard, this.compositeGuard].filter(Boolean).join(' and ')
  }

  columnAt(slot: number): TableColumn {
    return this.columns[slot] as TableColumn
  }

  /** The getter of one of the mapper's properties. */
  getterOf(name: string): Getter {
    return entryOf(this.getters, name, () => getterOf(name))
  }

  /** Makes something once that depends only on this table and on the key, such as the text of a statement. */
  remember<A>(key: string, make: () => A): A {
    return entryOf(this.remembered, key, make) as A
  }

  /** The plan for whole rows, for the changes of a patch, or for its condition. It has the faults of reading too. */
  planFor(mode: Mode): WritePlan {
    return (this.writePlans[mode] ??= this.bind(mode))
  }

  /** The slots that these properties write, each once. */
  slotsOfProperties(mode: Mode, names: readonly string[]): number[] {
    const { properties } = this.planFor(mode).writer
    return [...new Set(names.flatMap((name) => properties?.get(name) ?? []))]
  }

  /** A value's cells, or its faults. */
  cellsOf(mode: Mode, value: unknown, state: WriteState): Cell[] | MappingError {
    const { writer, faults } = this.planFor(mode)
    if (faults.length > 0) return errorOfColumns(faults) as MappingError
    const cells = new Array<Cell>(this.columns.length)
    try {
      writer.write(value, cells, state)
    } catch (cause) {
      return thrownByValue(state.row, cause)
    }
    return state.faults.length > 0 ? firstOf(state.faults) : cells
  }

  /** The fault of a new row that would get NULL by default where the mapper cannot read that. `row` is its index. */
  nullFaultIn(cells: readonly Cell[], row?: number): MappingError | undefined {
    const slot = this.unreadableDefaults().find((each) => cells[each] === undefined)
    if (slot === undefined) return undefined
    const { name: column } = this.columnAt(slot)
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
      // Where no property writes the column, no value could have helped.
      ...(row !== undefined && path.length > 0 && { phase: 'write' }),
    }
  }

  /** The slots whose default is a NULL that the mapper refuses. A trigger may fill any. */
  private unreadableDefaults(): readonly number[] {
    if (this.unreadable) return this.unreadable
    const { mayFill, layout } = this.description
    const { positions, nullable } = this.plans.forResult(layout)
    const isUnreadable = (slot: number): boolean =>
      !mayFill && this.columns[slot]?.defaultsToNull === true && !nullable?.includes(slot)
    return (this.unreadable = positions.filter(isUnreadable))
  }

  /** Each fault that needs no value. */
  check(): MappingError | undefined {
    const { writer, faults } = this.planFor('row')
    const read = faults.length > 0 ? this.plans.forResult(this.description.layout) : undefined
    // A trigger may fill a column, and one whose property is at fault has been named already.
    const isFilled = (index: number): boolean =>
      this.description.mayFill || writer.slots.includes(index) || read?.positions.includes(index) === true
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
