// Tries a sum's variants on a value, so that the one that fits can be kept.
import type { MappingError } from '../../error/errors.js'
import { isInvalid } from '../../error/place.js'
import type { Sum } from '../../tree/node.js'
import { getterOf, type Getter } from '../../tree/property.js'
import { propertiesOf } from '../../tree/questions.js'
import { checkpoint, type Cell, type Scope, type Writer, type WriteState } from '../writer.js'
import { LOSS } from './losses.js'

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

/** A `part` is only the variant's own cells. `tagged` adds the tag, and `whole` NULL for the other variants too. */
type Extent = 'part' | 'tagged' | 'whole'

/** Binds each variant of a sum. */
export function bindVariants(node: Sum, scope: Scope): Variant[] {
  // A variant that writes a whole value counts the properties that it would lose by itself, in `lossCounter`.
  const names = scope.partOf || scope.policy?.mode === 'where' ? propertiesOf(node) : []
  return [...node.variants].map(([name, variant]) => ({
    name,
    writer: scope.state.bind(variant, scope),
    others: names.filter((other) => !propertiesOf(variant).includes(other)).map(getterOf),
  }))
}

/** Runs variants without leaving a trace. `slots` are those of the tag and of all variants. */
export class Trials {
  private readonly tagSlot: number

  constructor(
    private readonly tag: Writer,
    private readonly slots: readonly number[],
    private readonly scope: Scope,
  ) {
    this.tagSlot = tag.slots[0] ?? -1
  }

  /** Writes a value with a variant, notes what came of it, and takes it all back. */
  run(variant: Variant, extent: Extent, value: unknown, cells: Cell[], state: WriteState): Trial {
    const { slots, scope } = this
    const undo = checkpoint(slots, cells, state)
    const checkCount = state.checks.length
    const nullCount = state.orNull.length
    const lacking = variant.others.filter((get) => get(Object(value) as object) !== undefined).length
    state.losses = scope.partOf ? lacking * LOSS.property : LOSS.none

    const fitsTag = this.writeWithTag(variant, extent, value, cells, state)
    const lost = fitsTag ? state.losses : LOSS.ruledOut
    if (extent === 'whole' && scope.destination.form === 'sql') this.clearOthers(variant, cells)
    const written = slots.map((slot) => cells[slot])
    const checks = state.checks.slice(checkCount)
    const orNull = state.orNull.slice(nullCount)
    const faults = undo()
    const losses = this.refusesWhole(faults, state) ? LOSS.refused : lost
    return { losses, lacking, faults, cells: written, checks, orNull }
  }

  /** Gives `false` if the variant has a property on the tag's column, and its value is not the variant's name. */
  private writeWithTag(
    { name, writer }: Variant,
    extent: Extent,
    value: unknown,
    cells: Cell[],
    state: WriteState,
  ): boolean {
    const { tag, tagSlot } = this
    const faultCount = state.faults.length
    writer.write(value, cells, state)
    const hasFailed = state.faults.length > faultCount
    const ownTag = cells[tagSlot]
    if (extent !== 'part' || ownTag !== undefined) tag.write(name, cells, state)
    if (ownTag !== undefined) return ownTag === cells[tagSlot]
    const isOwnTagRefused = extent === 'whole' && hasFailed && writer.slots.includes(tagSlot)
    return !isOwnTagRefused
  }

  private clearOthers({ writer }: Variant, cells: Cell[]): void {
    for (const slot of this.slots)
      if (slot !== this.tagSlot && !writer.slots.includes(slot)) cells[slot] = null
  }

  /** Whether a fault is of the value itself, and not of one of its properties. */
  private refusesWhole(faults: readonly MappingError[], state: WriteState): boolean {
    const depth = state.containers.reduce((steps, path) => steps + path.length, this.scope.path.length)
    return faults.some((fault) => fault.path.length === depth && !isInvalid(fault))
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
