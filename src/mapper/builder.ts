// Puts the values of several readers together. This is the only code that rowfold generates: a literal
// with fixed keys, or a fixed series of setter calls, is far faster than a loop over names.
import { FAILED, type Reader, type Run } from './binding.js'

/** How an instance takes a value: by a call of the member, or by an assignment to it. */
export interface Setter {
  readonly member: string
  readonly isMethod: boolean
}

/** An instance to build. `fail` gets the index of the setter that threw, or -1 for the constructor. */
export interface InstanceShape {
  readonly kind: 'instance'
  readonly target: new () => object
  readonly setters: readonly Setter[]
  readonly fail: (index: number, cause: unknown, run: Run) => typeof FAILED
}

/** What to build. */
export type Shape =
  { readonly kind: 'array' } | { readonly kind: 'object'; readonly keys: readonly string[] } | InstanceShape

/** Runs every reader, so that all of a row's faults show, and builds the shape if there are none. */
export function builderOf(shape: Shape, readers: readonly Reader[]): Reader {
  return canGenerate ? generated(shape, readers) : interpreted(shape, readers)
}

type Factory = (readers: readonly Reader[], shape: Shape, failed: typeof FAILED) => Reader

// eslint-disable-next-line @typescript-eslint/no-implied-eval -- names enter only as escaped literals
const compile = (body: string): Factory => new Function('readers', 'shape', 'FAILED', body) as Factory

const canGenerate = ((): boolean => {
  try {
    return typeof compile('') === 'function'
  } catch {
    return false
  }
})()

const MOST_FACTORIES = 512
const factories = new Map<string, Factory>()

function generated(shape: Shape, readers: readonly Reader[]): Reader {
  const each = (write: (index: number) => string): string[] => readers.map((_, index) => write(index))
  const ending = endingOf(shape, each)
  let factory = factories.get(ending)
  if (!factory) {
    if (factories.size === MOST_FACTORIES) factories.clear()
    factory = compile(`'use strict'
      const { target, fail } = shape
      ${each((n) => `const read${n} = readers[${n}]`).join('\n')}
      return (row, run) => {
        ${each((n) => `const value${n} = read${n}(row, run)`).join('\n')}
        ${each((n) => `if (value${n} === FAILED) return FAILED`).join('\n')}
        ${ending}
      }`)
    factories.set(ending, factory)
  }
  return factory(readers, shape, FAILED)
}

function endingOf(shape: Shape, each: (write: (index: number) => string) => string[]): string {
  if (shape.kind === 'array') return `return [${each((n) => `value${n}`).join()}]`
  if (shape.kind === 'object') {
    // Unless it is computed, this one key sets the prototype.
    const keyOf = (key?: string): string => (key === '__proto__' ? '["__proto__"]' : JSON.stringify(key))
    return `return {${each((n) => `${keyOf(shape.keys[n])}: value${n}`).join()}}`
  }
  const steps = shape.setters.map(
    ({ member, isMethod }, n) =>
      `step = ${n}; instance[${JSON.stringify(member)}] ${isMethod ? '' : '='} (value${n});`,
  )
  return `let step = -1
    try { const instance = new target(); ${steps.join(' ')} return instance }
    catch (cause) { return fail(step, cause, run) }`
}

function interpreted(shape: Shape, readers: readonly Reader[]): Reader {
  const assemble = assemblerOf(shape)
  return (row, run) => {
    const values = readers.map((read) => read(row, run))
    return values.includes(FAILED) ? FAILED : assemble(values, run)
  }
}

function assemblerOf(shape: Shape): (values: unknown[], run: Run) => unknown {
  if (shape.kind === 'array') return (values) => values
  if (shape.kind === 'instance') return (values, run) => instanceOf(shape, values, run)
  const { keys } = shape
  // A copy owns each key already, so that no assignment reaches the prototype.
  const template: Record<string, unknown> = Object.fromEntries(keys.map((key) => [key, null]))
  return (values) => {
    const object = { ...template }
    for (let index = 0; index < keys.length; index++) object[keys[index] as string] = values[index]
    return object
  }
}

function instanceOf({ target, setters, fail }: InstanceShape, values: unknown[], run: Run): unknown {
  let step = -1
  try {
    const instance = new target() as Record<string, unknown>
    for (const { member, isMethod } of setters) {
      const value = values[++step]
      if (isMethod) (instance[member] as (value: unknown) => void)(value)
      else instance[member] = value
    }
    return instance
  } catch (cause) {
    return fail(step, cause, run)
  }
}
