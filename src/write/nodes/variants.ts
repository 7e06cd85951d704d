// Tries a sum's variants on a value, so that the one that fits can be kept.
import type { MappingError } from '../../error/errors.js'
import type { Sum } from '../../tree/node.js'
import { getterOf, type Getter } from '../../tree/property.js'
import { propertiesOf } from '../../tree/questions.js'
import { checkpoint, type Cell, type Scope, type Writer, type WriteState } from '../writer.js'

/** A variant that is bound for writing. */
export interface Variant {
  readonly name: string
  readonly writer: Writer
  /** Reads each property that only other variants have. */
  readonly others: readonly Getter[]
}

/** What a variant made of a value. */
export interface Trial {
  /** See `WriteState.losses`. */
  readonly losses: number
  /** How many of the value's properties only other variants have. */
  readonly lacking: number
  readonly faults: readonly MappingError[]
  readonly cells: readonly Cell[]
  readonly checks: WriteState['checks']
  readonly orNull: WriteState['orNull']
}

/** Binds each variant of a sum. */
export function bindVariants(node: Sum, scope: Scope): Variant[] {
  // Elsewhere a product counts the properties that it would lose.
  const names = scope.partOf || scope.policy?.mode === 'where' ? propertiesOf(node) : []
  return [...node.variants].map(([name, variant]) => ({
    name,
    writer: scope.state.bind(variant, scope),
    others: names.filter((other) => !propertiesOf(variant).includes(other)).map(getterOf),
  }))
}

/** Runs variants without leaving a trace. `slots` are those of the tag and of all variants. */
export class Trials {
  constructor(
    private readonly tag: Writer,
    private readonly slots: readonly number[],
    private readonly scope: Scope,
  ) {}

  /** A `part` is only the variant's own cells. `tagged` adds the tag, and `whole` NULL for the other variants too. */
  run(
    { name, writer, others }: Variant,
    extent: 'part' | 'tagged' | 'whole',
    value: unknown,
    cells: Cell[],
    state: WriteState,
  ): Trial {
    const { tag, slots, scope } = this
    const [tagSlot = -1] = tag.slots
    const undo = checkpoint(slots, cells, state)
    const [checkCount, nullCount, faultCount] = [
      state.checks.length,
      state.orNull.length,
      state.faults.length,
    ]
    const lacking = others.filter((get) => get(Object(value) as object) !== undefined).length
    state.losses = scope.partOf ? lacking : 0
    writer.write(value, cells, state)
    // A variant may have a property of its own on the tag's column.
    const own = cells[tagSlot]
    const hasOtherTag =
      extent === 'whole' &&
      own === undefined &&
      state.faults.length > faultCount &&
      writer.slots.includes(tagSlot)
    if (extent !== 'part' || own !== undefined) tag.write(name, cells, state)
    const losses = hasOtherTag || (own !== undefined && own !== cells[tagSlot]) ? Infinity : state.losses
    if (extent === 'whole' && scope.destination.form === 'sql')
      for (const slot of slots) if (slot !== tagSlot && !writer.slots.includes(slot)) cells[slot] = null
    const trial = {
      lacking,
      cells: slots.map((slot) => cells[slot]),
      checks: state.checks.slice(checkCount),
      orNull: state.orNull.slice(nullCount),
    }
    const faults = undo()
    const depth = state.containers.reduce((steps, path) => steps + path.length, scope.path.length)
    const isOtherKind = faults.some(({ path, _tag }) => path.length === depth && _tag !== 'InvalidMapper')
    return { ...trial, faults, losses: isOtherKind ? Number.MAX_VALUE : losses }
  }

  /** Does for good what a trial did. */
  keep(trial: Trial, cells: Cell[], state: WriteState): void {
    if (state.losses !== undefined) state.losses += trial.losses
    state.faults.push(...trial.faults)
    for (const check of trial.checks) state.checks.push(check)
    state.orNull.push(...trial.orNull)
    this.slots.forEach((slot, index) => (cells[slot] = trial.cells[index]))
  }
}
