// `builderOf` as generated code. A literal with fixed keys, or a fixed series of setter calls, is far faster
// than a loop over names, and V8 inlines a cell's reader only where the call sees no other.
import { BoundedMap } from '../../base/bounded-map.js'
import { Refusal } from '../../error/refusal.js'
import type { Part } from '../../tree/node.js'
import { FAILED, type Bound, type Layout, type Reader } from '../bound.js'
import { BoundField } from '../bound-field.js'
import type { Shape } from '../shape.js'

type Factory = (bounds: readonly Bound[], shape: Shape) => Reader

let isForbidden = false

/** Gives `undefined` where the runtime refuses. It may start to at any time: Workers allow it only at start-up. */
function compile(body: string): Factory | undefined {
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- names enter only as escaped literals
    const run = new Function('FAILED', 'Refusal', `'use strict'\n${body}`) as (...given: unknown[]) => Factory
    return run(FAILED, Refusal)
  } catch (error) {
    // That would be a mistake in the generated code, which closures must not hide.
    if (error instanceof SyntaxError) throw error
    // Other errors, such as a full stack, may pass.
    isForbidden = error instanceof EvalError
    return undefined
  }
}

const factories = new BoundedMap<string, Factory>(512)

/**
 * A builder whose code is compiled once for each shape and use. V8 learns from each piece of code which readers it
 * calls, and whether its objects live long. A stream would be slow on what it has learnt from a list.
 */
export function generatedBuilder(
  shape: Shape,
  bounds: readonly Bound[],
  { source, isStream }: Layout,
): Reader | undefined {
  const areFields = bounds.map((bound) => bound instanceof BoundField)
  const use = `// ${isStream ? 'stream' : source}\n`
  const key = use + keyOf(shape, areFields)
  let factory = factories.get(key)
  if (!factory && !isForbidden) {
    factory = compile(use + sourceOf(shape, areFields))
    if (factory) factories.set(key, factory)
  }
  return factory?.(bounds, shape)
}

/** All that `sourceOf` depends on. Each name carries its length, so that no two lists of names look alike. */
function keyOf({ output, parts }: Shape, areFields: readonly boolean[]): string {
  const partKeys = parts.map((part, n) => {
    const reading = areFields[n] ? 'field' : 'reader'
    const name = part.setter?.member ?? String(part.key)
    return `${reading} ${placingOf(part)} ${name.length}:${name}`
  })
  return `${output._tag} ${partKeys.join()}`
}

function placingOf({ key, setter }: Part): string {
  if (setter?.isMethod) return 'call'
  return key === undefined ? 'spread' : 'assign'
}

function sourceOf(shape: Shape, areFields: readonly boolean[]): string {
  const each = (write: (n: number) => string): string => areFields.map((_, n) => write(n)).join('\n')
  return `return (bounds, { output: { target }, faults }) => {
    ${each((n) => (areFields[n] ? stepsOfField(n) : `const read${n} = bounds[${n}].read`))}
    return (row, state) => {
      ${each((n) => (areFields[n] ? readingOfField(n) : `const value${n} = read${n}(row, state)`))}
      ${each((n) => `if (value${n} === FAILED) return FAILED`)}
      ${endingOf(shape)}
    }
  }`
}

const stepsOfField = (n: number): string =>
  `const { position: at${n}, convert: convert${n}, onNull: onNull${n}, onRefusal: onRefusal${n} } = bounds[${n}]`

// What the `read` of `BoundField` does.
const readingOfField = (n: number): string => `
  const cell${n} = row[at${n}]
  let value${n}
  if (cell${n} === null || cell${n} === undefined) value${n} = onNull${n}(row, state)
  else {
    value${n} = convert${n}(cell${n}, state)
    if (value${n} instanceof Refusal) value${n} = onRefusal${n}(state, cell${n}, value${n})
  }`

function endingOf({ output, parts }: Shape): string {
  switch (output._tag) {
    case 'array':
      return `return [${parts.map((_, n) => `value${n}`).join()}]`
    case 'object':
      return `return {${parts.map(propertyOf).join()}}`
    case 'constructed':
      return `try { return new target(${parts.map((_, n) => `value${n}`).join()}) }
        catch (cause) { return faults.threw(-1, cause, state) }`
    case 'bean':
      return `let step = -1, returned
        try { const bean = new target(); ${parts.map(settingOf).join('\n')} return bean }
        catch (cause) { return faults.threw(step, cause, state) }`
  }
}

function propertyOf({ key }: Part, n: number): string {
  if (key === undefined) return `...value${n}`
  // Unless it is computed, the key `__proto__` sets the prototype.
  const name = key === '__proto__' ? '["__proto__"]' : JSON.stringify(key)
  return `${name}: value${n}`
}

function settingOf({ setter }: Part, n: number): string {
  const member = `bean[${JSON.stringify(setter?.member)}]`
  if (!setter?.isMethod) return `step = ${n}; ${member} = value${n};`
  return `step = ${n}; returned = ${member}(value${n});
    if (typeof returned === 'object' && returned !== null && returned !== bean
      && faults.lostValue(${n}, bean, value${n}, returned, state)) return FAILED;`
}
