// A builder as generated code. A literal with fixed keys, or a fixed series of setter calls, is far faster
// than a loop over names; and V8 inlines a cell's reader only where the call sees no other.
import type { Bound, Reader } from './binding.js'
import { BoundField } from './bound-field.js'
import { compiled } from './compile.js'
import type { ObjectShape, Shape } from './output.js'

type Factory = (parts: readonly Bound[], shape: Shape) => Reader

/** `builderOf`, as code that is compiled once for each shape. */
export function generated(shape: Shape, parts: readonly Bound[]): Reader {
  const areFields = parts.map((part) => part instanceof BoundField)
  const factory = compiled<Factory>(keyOf(shape, areFields), () => sourceOf(shape, areFields))
  return factory(parts, shape)
}

// All that `sourceOf` depends on. Each name carries its length, so that no two lists of names look alike.
function keyOf(shape: Shape, areFields: readonly boolean[]): string {
  let key: string = shape.kind === 'object' && suitsConstructor(shape) ? 'constructed' : shape.kind
  for (const isField of areFields) key += isField ? '+' : '-'
  if (shape.kind === 'object') for (const name of shape.keys) key += `${name.length}:${name}`
  if (shape.kind === 'instance') {
    for (const { member, isMethod } of shape.setters)
      key += `${member.length}${isMethod ? '(' : '='}${member}`
  }
  return key
}

// `typeof` before the test for FAILED saves V8 a general comparison.
function sourceOf(shape: Shape, areFields: readonly boolean[]): string {
  const each = (write: (n: number) => string): string => areFields.map((_, n) => write(n)).join('\n')
  const values = areFields.map((_, n) => `value${n}`)
  const usesConstructor = shape.kind === 'object' && suitsConstructor(shape)
  return `${usesConstructor ? constructorOf(shape, values) : ''}
    return (parts, { target, fail }) => {
      ${each((n) => (areFields[n] ? stepsOfField(n) : `const read${n} = parts[${n}].read`))}
      return (row, run) => {
        ${each((n) => (areFields[n] ? readingOfField(n) : `const value${n} = read${n}(row, run)`))}
        ${each((n) => `if (typeof value${n} === 'symbol' && value${n} === FAILED) return FAILED`)}
        ${usesConstructor ? `return new Object(${values.join()})` : endingOf(shape, values)}
      }
    }`
}

const stepsOfField = (n: number): string =>
  `const { position: at${n}, convert: convert${n}, onNull: onNull${n}, onRefusal: onRefusal${n} } = parts[${n}]`

// What the `read` of `BoundField` does.
const readingOfField = (n: number): string => `
  const cell${n} = row[at${n}]
  let value${n}
  if (cell${n} === null || cell${n} === undefined) value${n} = onNull${n}(row, run)
  else if (typeof (value${n} = convert${n}(cell${n}, run)) === 'object' && value${n} instanceof Refusal)
    value${n} = onRefusal${n}(run, cell${n}, value${n})`

const MOST_ASSIGNED = 128

// Once a literal's objects have outlived a collection, V8 puts all later ones into its old generation. That
// speeds up a long query, but halves the speed of copying objects. It never does so for a constructor's.
function suitsConstructor({ isFromObject, keys }: ObjectShape): boolean {
  return isFromObject && keys.length <= MOST_ASSIGNED && !keys.some((key) => key in Object.prototype)
}

// It makes plain objects, and is named as their constructor is for debuggers to show. That shadows the global.
function constructorOf({ keys }: ObjectShape, values: readonly string[]): string {
  const assignments = keys.map((key, n) => `this[${JSON.stringify(key)}] = value${n};`)
  return `function Object(${values.join()}) { ${assignments.join(' ')} }
    Object.prototype = {}.constructor.prototype`
}

function endingOf(shape: Shape, values: readonly string[]): string {
  if (shape.kind === 'array') return `return [${values.join()}]`
  if (shape.kind === 'object') {
    // Unless it is computed, this one key sets the prototype.
    const written = (key: string): string => (key === '__proto__' ? '["__proto__"]' : JSON.stringify(key))
    return `return {${shape.keys.map((key, n) => `${written(key)}: value${n}`).join()}}`
  }
  const steps = shape.setters.map(
    ({ member, isMethod }, n) =>
      `step = ${n}; instance[${JSON.stringify(member)}] ${isMethod ? '' : '='} (value${n});`,
  )
  return `let step = -1
    try { const instance = new target(); ${steps.join(' ')} return instance }
    catch (cause) { return fail(step, cause, run) }`
}
