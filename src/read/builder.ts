// Puts the values of several readers together. Closures do it where code cannot be generated.
import type { Setter } from '../tree/node.js'
import { FAILED, type Bound, type Reader, type ReadState } from './bound.js'
import { canGenerate, generatedBuilder } from './fast/generated.js'
import type { InstanceFaults, Shape } from './shape.js'

type Assemble = (values: unknown[], state: ReadState) => unknown

/** Runs every part's reader, so that all of a row's faults show, and builds the shape if there are none. */
export function builderOf(shape: Shape, bounds: readonly Bound[]): Reader {
  if (canGenerate) return generatedBuilder(shape, bounds)
  const assemble = assemblerOf(shape)
  const readers = bounds.map(({ read }) => read)
  return (row, state) => {
    const values = readers.map((read) => read(row, state))
    return values.includes(FAILED) ? FAILED : assemble(values, state)
  }
}

function assemblerOf({ output, parts, faults }: Shape): Assemble {
  switch (output._tag) {
    case 'array':
      return (values) => values
    case 'object':
      return objectAssembler(parts.map(({ key }) => key))
    case 'bean':
      return beanAssembler(
        output.target,
        parts.map(({ setter }) => setter as Setter),
        faults as InstanceFaults,
      )
  }
}

function objectAssembler(keys: readonly (string | number)[]): Assemble {
  // A copy owns each key already, so that no assignment reaches the prototype.
  const template: Record<string, unknown> = Object.fromEntries(keys.map((key) => [key, null]))
  return (values) => {
    const object = { ...template }
    for (let index = 0; index < keys.length; index++) object[keys[index] as string] = values[index]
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
