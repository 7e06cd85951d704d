// Puts the values of several readers together. Closures do it where code cannot be generated.
import type { Setter } from '../tree/node.js'
import { FAILED, type Bound, type Layout, type Reader, type ReadState } from './bound.js'
import { generatedBuilder } from './fast/generated.js'
import type { InstanceFaults, Shape } from './shape.js'

type Assemble = (values: unknown[], state: ReadState) => unknown

/** Runs every part's reader, so that all of a row's faults show, and builds the shape if there are none. */
export function builderOf(shape: Shape, bounds: readonly Bound[], layout: Layout): Reader {
  return generatedBuilder(shape, bounds, layout) ?? closureBuilder(shape, bounds)
}

function closureBuilder(shape: Shape, bounds: readonly Bound[]): Reader {
  const assemble = assemblerOf(shape)
  const readers = bounds.map(({ read }) => read)
  return (row, state) => {
    const values: unknown[] = []
    for (const read of readers) values.push(read(row, state))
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
  const hasBase = keys.length > 0 && keys[0] === undefined
  const start = hasBase ? 1 : 0
  // Each object starts as a copy of this. It then owns every key, so assigning `__proto__` cannot set its prototype.
  const template: Record<string, unknown> = Object.fromEntries(
    keys.slice(start).map((key) => [String(key), null]),
  )
  return (values) => {
    const object = hasBase ? { ...(values[0] as object), ...template } : { ...template }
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
    // The index of the setter that is running, or -1 for the constructor.
    let step = -1
    try {
      const bean = new target() as Record<string, unknown>
      for (const { member, isMethod } of setters) {
        step++
        const value = values[step]
        if (!isMethod) {
          bean[member] = value
          continue
        }
        const returned = (bean[member] as (value: unknown) => unknown)(value)
        const isOtherObject = typeof returned === 'object' && returned !== null && returned !== bean
        if (isOtherObject && faults.lostValue(step, bean, value, returned, state)) return FAILED
      }
      return bean
    } catch (cause) {
      return faults.threw(step, cause, state)
    }
  }
}
