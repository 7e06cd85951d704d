// Writes a sum: the first variant that fits the value, and its tag.
import type { MappingError } from '../../error/errors.js'
import { Refusal } from '../../text/refusal.js'
import type { Sum } from '../../tree/node.js'
import { TAG } from '../../tree/tag.js'
import { refuse } from '../faults.js'
import { checkpoint, type Cell, type Scope, type Write, type Writer, type WriteState } from '../writer.js'

const NO_VARIANT = new Refusal('one that fits no variant', 'add a variant for it')
const NOT_SHARED = new Refusal(
  'a part of a variant',
  'pass the whole value to change what only some variants have',
)

/** What a variant made of a value. */
interface Trial {
  readonly losses: number
  readonly faults: readonly MappingError[]
  readonly cells: readonly Cell[]
  readonly checks: WriteState['checks']
  readonly orNull: WriteState['orNull']
}

interface Variant {
  readonly name: string
  readonly writer: Writer
}

/** Binds `sum`. */
export function bindSum(node: Sum, scope: Scope): Writer {
  const { policy } = scope
  const tag = scope.state.bind(TAG, { ...scope, explicit: scope.prefix + node.column })
  const bindVariants = (inner: Scope): Variant[] =>
    [...node.variants].map(([name, variant]) => ({ name, writer: scope.state.bind(variant, inner) }))
  const variants = bindVariants(scope)
  const writers = variants.map(({ writer }) => writer)
  const slots = [...new Set([tag, ...writers].flatMap((writer) => writer.slots))]
  const [tagSlot = -1] = tag.slots
  const choose = chooser(tag, slots, scope)

  let write = choose(variants)
  if (policy?.mode === 'changes') {
    // The faults of a whole row's binding have been set aside for the properties that are used.
    const whole = choose(
      bindVariants({ ...scope, state: { ...scope.state, faults: [] }, policy: { ...policy, mode: 'row' } }),
    )
    write = patching(whole, variants, slots, scope)
  }
  const properties = new Map<string, number[]>()
  for (const [name, own] of writers.flatMap((writer) => [...(writer.properties ?? [])]))
    properties.set(name, [...new Set([...(properties.get(name) ?? []), ...own])])
  const keyOf: Writer['keyOf'] = (cells) => {
    const text = cells[tagSlot]
    const key = variants
      .find(({ name }) => text === name || text === JSON.stringify(name))
      ?.writer.keyOf?.(cells)
    return typeof key === 'string' ? `${text as string}${key}` : key
  }
  const isKeyed = writers.some((writer) => writer.keyOf)
  return {
    write,
    slots,
    isNull: tag.isNull,
    keyOf: isKeyed ? keyOf : undefined,
    properties,
    isDeep: writers.some(({ isDeep }) => isDeep),
  }
}

// Of the variants that would lose the least of the value, it takes the first that has no fault.
function chooser(
  tag: Writer,
  slots: readonly number[],
  scope: Scope,
): (variants: readonly Variant[]) => Write {
  const [tagSlot = -1] = tag.slots
  const isCondition = scope.policy?.mode === 'where'

  const attempt = ({ name, writer }: Variant, value: unknown, cells: Cell[], state: WriteState): Trial => {
    const undo = checkpoint(slots, cells, state)
    const [checkCount, nullCount, faultCount] = [
      state.checks.length,
      state.orNull.length,
      state.faults.length,
    ]
    state.losses = 0
    writer.write(value, cells, state)
    // A variant may have a property of its own on the tag's column.
    const own = cells[tagSlot]
    const hasOtherTag =
      own === undefined && state.faults.length > faultCount && writer.slots.includes(tagSlot)
    if (!isCondition || own !== undefined) tag.write(name, cells, state)
    const losses = hasOtherTag || (own !== undefined && own !== cells[tagSlot]) ? Infinity : state.losses
    if (scope.destination.form === 'sql' && !isCondition)
      for (const slot of slots) if (slot !== tagSlot && !writer.slots.includes(slot)) cells[slot] = null
    const trial = {
      losses,
      cells: slots.map((slot) => cells[slot]),
      checks: state.checks.slice(checkCount),
      orNull: state.orNull.slice(nullCount),
    }
    const faults = undo()
    const depth = state.containers.reduce((steps, path) => steps + path.length, scope.path.length)
    const isOtherKind = faults.some(({ path, _tag }) => path.length === depth && _tag !== 'InvalidMapper')
    return { ...trial, faults, losses: isOtherKind ? Number.MAX_VALUE : losses }
  }

  return (variants) => (value, cells, state) => {
    let best: Trial | undefined
    for (const variant of variants) {
      const trial = attempt(variant, value, cells, state)
      if (
        !best ||
        trial.losses < best.losses ||
        (trial.losses === best.losses && trial.faults.length < best.faults.length)
      )
        best = trial
      if (best.losses === 0 && best.faults.length === 0) break
    }
    if (!best || best.losses === Infinity)
      return refuse(
        state,
        scope,
        variants.map(({ name }) => JSON.stringify(name)).join(' | '),
        value,
        NO_VARIANT,
      )
    if (state.losses !== undefined) state.losses += best.losses
    state.faults.push(...best.faults)
    for (const check of best.checks) state.checks.push(check)
    state.orNull.push(...best.orNull)
    slots.forEach((slot, index) => (cells[slot] = best.cells[index]))
  }
}

// A patch does not know which variant the row has. So it writes a whole value, or else only what all variants share.
function patching(whole: Write, variants: readonly Variant[], slots: readonly number[], scope: Scope): Write {
  return (value, cells, state) => {
    const faultCount = state.faults.length
    const undo = checkpoint(slots, cells, state)
    whole(value, cells, state)
    if (state.faults.length === faultCount) return
    const written = variants.map(({ writer }) => {
      undo()
      writer.write(value, cells, state)
      return state.faults.length > faultCount
        ? undefined
        : JSON.stringify(slots.map((slot) => cells[slot] ?? [cells[slot] === null]))
    })
    if (written.every((each) => each === written[0])) return
    undo()
    refuse(state, scope, 'a whole variant', value, NOT_SHARED)
  }
}
