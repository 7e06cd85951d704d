// Writes a sum: the first variant that fits the value, and its tag.
import { Refusal } from '../../error/refusal.js'
import type { Sum } from '../../tree/node.js'
import { TAG } from '../../tree/tag.js'
import { refuse } from '../faults.js'
import type { Scope, Write, Writer } from '../writer.js'
import { LOSS, withoutTieBreak } from './losses.js'
import { bindVariants, Trials, type Trial, type Variant } from './variants.js'

const NO_VARIANT = new Refusal('one that fits no variant', 'add a variant for it')
const NOT_SHARED = new Refusal(
  'a part of a variant',
  'pass the whole value to change what only some variants have',
)
const MIXED = new Refusal('one that fits no variant', 'pass the properties of only one')
const UNCLEAR = new Refusal(
  'one that fits several variants',
  "give the variants a property for the tag, as in kind: field(literal('card')), and pass that too",
)

/** Binds `sum`. */
export function bindSum(node: Sum, scope: Scope): Writer {
  const tag = scope.state.bind(TAG, { ...scope, explicit: scope.prefix + node.column })
  const variants = bindVariants(node, scope)
  const writers = variants.map(({ writer }) => writer)
  const slots = [...new Set([tag, ...writers].flatMap((writer) => writer.slots))]
  const trials = new Trials(tag, slots, scope)

  const isKeyed = writers.some((writer) => writer.keyOf)
  return {
    write: writeOf(node, variants, trials, scope),
    slots,
    isNull: tag.isNull,
    keyOf: isKeyed ? keyFrom(tag, variants) : undefined,
    properties: slotsByProperty(writers),
    variantSlots: slots.filter(
      (slot) => tag.slots.includes(slot) || !writers.every((writer) => isShared(writer, slot)),
    ),
    isDeep: writers.some(({ isDeep }) => isDeep),
  }
}

const isShared = ({ slots, variantSlots }: Writer, slot: number): boolean =>
  slots.includes(slot) && !variantSlots?.includes(slot)

function writeOf(node: Sum, variants: readonly Variant[], trials: Trials, scope: Scope): Write {
  const { policy } = scope
  if (policy?.mode === 'where') return matching(variants, trials, scope)
  if (policy?.mode !== 'changes') return choosing(variants, trials, scope)
  // A patch may not need a whole variant, so the faults of binding one are reported only when it is written.
  const state = { ...scope.state, faults: [] }
  const wholes = bindVariants(node, { ...scope, state, policy: { ...policy, mode: 'row' } })
  return patching(variants, wholes, trials, scope)
}

function keyFrom(tag: Writer, variants: readonly Variant[]): Writer['keyOf'] {
  const [tagSlot = -1] = tag.slots
  return (cells) => {
    const text = cells[tagSlot]
    // In a document the tag is a JSON string.
    const variant = variants.find(({ name }) => text === name || text === JSON.stringify(name))
    const key = variant?.writer.keyOf?.(cells)
    return typeof key === 'string' ? `${text as string}${key}` : key
  }
}

function slotsByProperty(writers: readonly Writer[]): Map<string, number[]> {
  const merged = new Map<string, number[]>()
  for (const { properties = [] } of writers) {
    for (const [name, slots] of properties) {
      const known = merged.get(name) ?? []
      merged.set(name, [...new Set([...known, ...slots])])
    }
  }
  return merged
}

const namesOf = (variants: readonly Variant[]): string =>
  variants.map(({ name }) => JSON.stringify(name)).join(' | ')

const isPossible = ({ losses }: Trial): boolean => losses < LOSS.ruledOut

function fitsBetter(trial: Trial, other: Trial): boolean {
  if (trial.losses !== other.losses) return trial.losses < other.losses
  return trial.faults.length < other.faults.length
}

// Of the variants that would lose the least of the value, it takes the first that has no fault.
function choosing(variants: readonly Variant[], trials: Trials, scope: Scope): Write {
  return (value, cells, state) => {
    let best: Trial | undefined
    for (const variant of variants) {
      const trial = trials.run(variant, 'whole', value, cells, state)
      if (!best || fitsBetter(trial, best)) best = trial
      if (best.losses === LOSS.none && best.faults.length === 0) break
    }
    if (best && isPossible(best)) trials.keep(best, cells, state)
    else refuse(state, scope, namesOf(variants), value, NO_VARIANT)
  }
}

/** The trials of a part of a value that fit best. A part is a plain object even for a class, so that breaks no tie. */
function bestOf(all: readonly Trial[]): Trial[] {
  const possible = all.filter(isPossible)
  const least = Math.min(...possible.map(({ losses }) => withoutTieBreak(losses)))
  const closest = possible.filter(({ losses }) => withoutTieBreak(losses) === least)
  const faultless = closest.filter(({ faults }) => faults.length === 0)
  return faultless.length > 0 ? faultless : closest.slice(0, 1)
}

const agree = (some: readonly Trial[]): boolean =>
  some.every(({ cells }) => cells.every((cell, index) => cell === some[0]?.cells[index]))

// A patch does not know which variant the row has. So it writes what all variants share, or else a whole value.
function patching(
  variants: readonly Variant[],
  wholes: readonly Variant[],
  trials: Trials,
  scope: Scope,
): Write {
  return (value, cells, state) => {
    const all = variants.map((variant) => trials.run(variant, 'part', value, cells, state))
    const best = bestOf(all)
    const [first] = best
    if (!first) return refuse(state, scope, namesOf(variants), value, NO_VARIANT)
    const isCommon = best.length === all.length && agree(best)
    if (first.faults.length > 0 || isCommon) return trials.keep(first, cells, state)
    const whole = best
      .map((trial) => trials.run(wholes[all.indexOf(trial)] as Variant, 'whole', value, cells, state))
      .find(({ faults }) => faults.length === 0)
    if (whole && best.length === 1) trials.keep(whole, cells, state)
    else refuse(state, scope, 'a whole variant', value, whole ? UNCLEAR : NOT_SHARED)
  }
}

// No property of a condition may be dropped. Where only one variant has them all, the row's tag must match too.
function matching(variants: readonly Variant[], trials: Trials, scope: Scope): Write {
  return (value, cells, state) => {
    const all = variants.map((variant) => trials.run(variant, 'part', value, cells, state))
    const best = bestOf(all.filter(({ lacking }) => lacking === 0))
    const [first] = best
    if (!first) return refuse(state, scope, namesOf(variants), value, MIXED)
    if (best.length === 1) {
      const only = variants[all.indexOf(first)] as Variant
      return trials.keep(trials.run(only, 'tagged', value, cells, state), cells, state)
    }
    // If a constant ruled a variant out, the condition would still match its rows, since no column holds a constant.
    if (agree(best) && all.every(isPossible)) trials.keep(first, cells, state)
    else refuse(state, scope, 'a part of one variant', value, UNCLEAR)
  }
}
