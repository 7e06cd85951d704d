// Puts the values of several readers together, by generated code or, where that is forbidden, by closures.
import { FAILED, type Bound, type Reader, type Run } from './binding.js'
import { canGenerate } from './compile.js'
import { generated } from './generated.js'
import type { InstanceShape, Shape } from './output.js'

/** Runs every part's reader, so that all of a row's faults show, and builds the shape if there are none. */
export function builderOf(shape: Shape, parts: readonly Bound[]): Reader {
  return canGenerate
    ? generated(shape, parts)
    : interpreted(
        shape,
        parts.map(({ read }) => read),
      )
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
