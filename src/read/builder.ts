// Puts the values of several readers together. Closures do it where code cannot be generated.
import type { Setter } from '../tree/node.js'
import { FAILED, type Bound, type Layout, type Reader, type ReadState } from './bound.js'
import { canGenerate, generatedBuilder } from './fast/generated.js'
import type { InstanceFaults, Shape } from './shape.js'

type Assemble = (values: unknown[], state: ReadState) => unknown

/** Runs every part's reader, so that all of a row's faults show, and builds the shape if there are none. */
export function builderOf(shape: Shape, bounds: readonly Bound[], layout: Layout): Reader {
  if (canGenerate) return generatedBuilder(shape, bounds, layout)
  const assemble = assemblerOf(shape)
  const readers = bounds.map(({ read }) => read)
  return (row, state) => {
    const values: unknown[] = []
    for (let index = 0; index < readers.length; index++) values.push((readers[index] as Reader)(row, state))
    return values.includes(FAILED) ? FAILED : assemble(values, state)
  }
}

function assemblerOf({ output, parts, faults }: Shape): Assemble {
  switch (output._tag) {
    case 'array':
      return (values) => values
    case 'object':
      return objectAssembler(parts.map(({ key }) => key))
    case 'constructed':
      return (values, state) => {
        try {
          return new output.target(...(values as never[]))
        } catch (cause) {
          return faults?.threw(-1, cause, state)
        }
      }
    case 'bean':
      return beanAssembler(
        output.target,
        parts.map(({ setter }) => setter as Setter),
        faults as InstanceFaults,
      )
  }
}

// Only the first part can have no key: it is the base of `extend`.
function objectAssembler(keys: readonly (string | number | undefined)[]): Assemble {
  const start = keys.length > 0 && keys[0] === undefined ? 1 : 0
  // A copy owns each key already, so that no assignment reaches the prototype.
  const template: Record<string, unknown> = Object.fromEntries(
    keys.slice(start).map((key) => [String(key), null]),
  )
  return (values) => {
    const object = start === 0 ? { ...template } : { ...(values[0] as object), ...template }
    for (let index = start; index < keys.length; index++) object[keys[index] as string] = values[index]
    return object
  }
}

function beanAssembler(
  target: new () => object,
  setters: readonly Setter[],
  faults: InstanceFaults,
): Assemble {
  return (values, state) => {
    let step = -1
    try {
      const bean = new target() as Record<string, unknown>
      for (const { member, isMethod } of setters) {
        const value = values[++step]
        const returned = isMethod
          ? (bean[member] as (value: unknown) => unknown)(value)
          : void (bean[member] = value)
        const isOther = typeof returned === 'object' && returned !== null && returned !== bean
        if (isOther && faults.lostValue(step, bean, value, returned, state)) return FAILED
      }
      return bean
    } catch (cause) {
      return faults.threw(step, cause, state)
    }
  }
}
