// Writes a sum: the first variant that fits the value, and its tag.
import { Refusal } from '../../error/refusal.js'
import type { Sum } from '../../tree/node.js'
import { TAG } from '../../tree/tag.js'
import { refuse } from '../faults.js'
import type { Scope, Write, Writer } from '../writer.js'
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
  const { policy } = scope
  const tag = scope.state.bind(TAG, { ...scope, explicit: scope.prefix + node.column })
  const variants = bindVariants(node, scope)
  const writers = variants.map(({ writer }) => writer)
  const slots = [...new Set([tag, ...writers].flatMap((writer) => writer.slots))]
  const trials = new Trials(tag, slots, scope)

  let write = choosing(variants, trials, scope)
  if (policy?.mode === 'where') write = matching(variants, trials, scope)
  if (policy?.mode === 'changes') {
    // The faults of a whole row's binding have been set aside for the properties that are used.
    const state = { ...scope.state, faults: [] }
    const wholes = bindVariants(node, { ...scope, state, policy: { ...policy, mode: 'row' } })
    write = patching(variants, wholes, trials, scope)
  }
  const properties = new Map<string, number[]>()
  for (const [name, own] of writers.flatMap((writer) => [...(writer.properties ?? [])]))
    properties.set(name, [...new Set([...(properties.get(name) ?? []), ...own])])
  const keyOf: Writer['keyOf'] = (cells) => {
    const text = cells[tag.slots[0] ?? -1]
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

const namesOf = (variants: readonly Variant[]): string =>
  variants.map(({ name }) => JSON.stringify(name)).join(' | ')

// Of the variants that would lose the least of the value, it takes the first that has no fault.
function choosing(variants: readonly Variant[], trials: Trials, scope: Scope): Write {
  return (value, cells, state) => {
    let best: Trial | undefined
    for (const variant of variants) {
      const trial = trials.run(variant, 'whole', value, cells, state)
      if (
        !best ||
        trial.losses < best.losses ||
        (trial.losses === best.losses && trial.faults.length < best.faults.length)
      )
        best = trial
      if (best.losses === 0 && best.faults.length === 0) break
    }
    if (!best || best.losses === Infinity) refuse(state, scope, namesOf(variants), value, NO_VARIANT)
    else trials.keep(best, cells, state)
  }
}

/** Of the trials of some properties, those that fit best. Half a loss is only for the kind of object. */
function bestOf(all: readonly Trial[]): Trial[] {
  const least = Math.min(...all.map(({ losses }) => Math.floor(losses)))
  const closest = all.filter(({ losses }) => Math.floor(losses) === least && losses < Infinity)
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
    if (first.faults.length > 0 || (best.length === all.length && agree(best)))
      return trials.keep(first, cells, state)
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
    if (best.length === 1)
      return trials.keep(
        trials.run(variants[all.indexOf(first)] as Variant, 'tagged', value, cells, state),
        cells,
        state,
      )
    // A constant that rules out some variants is in no column, so that no cell would rule them out.
    if (agree(best) && all.every(({ losses }) => losses < Infinity)) trials.keep(first, cells, state)
    else refuse(state, scope, 'a part of one variant', value, UNCLEAR)
  }
}
