// What can go wrong while an instance is built.
import { isObjectPrototype } from '../../base/kinds.js'
import type { Part } from '../../tree/node.js'
import { getterOf } from '../../tree/property.js'
import type { Bound, FAILED, ReadState, Scope } from '../bound.js'
import type { InstanceFaults } from '../shape.js'
import { faultAt, report } from '../faults.js'

/** Words the faults of a class's constructor and setters. `bounds` holds the bound node of each part. */
export function instanceFaults(
  target: { name: string },
  parts: readonly Part[],
  bounds: readonly Bound[],
  scope: Scope,
): InstanceFaults {
  const fail = (index: number, message: string, cause: unknown, state: ReadState): typeof FAILED => {
    const part = parts[index]
    const path = part?.key === undefined ? scope.path : [...scope.path, part.key]
    return report(
      state,
      faultAt({ ...scope, path }, bounds[index]?.positions[0], { _tag: 'SetterFailed', message, cause }),
    )
  }
  const where = `in ${target.name || 'the class'}`
  return {
    threw: (index, cause, state) => {
      const thrower = index < 0 ? 'the constructor' : `the setter of ${parts[index]?.key}`
      return fail(index, `${thrower} threw ${where}; see the error's cause`, cause, state)
    },
    lostValue: (index, instance, value, returned, state) => {
      const { key, setter } = parts[index] as Part
      if (returned === value || !isCopyOf(instance, returned) || holds(instance, String(key), value))
        return false
      const message = `${setter?.member} ${where} returned a copy and left the instance as it was; let it assign the value, or map the class with construct(...)`
      fail(index, message, returned, state)
      return true
    },
  }
}

function isCopyOf(instance: object, returned: object): boolean {
  const prototype = Object.getPrototypeOf(returned) as object | null
  if (prototype === null) return false
  if (!isObjectPrototype(prototype)) return Object.prototype.isPrototypeOf.call(prototype, instance)
  // A plain object is a copy if it has all of the instance's fields, as `{ ...this }` does.
  const fields = Object.keys(instance)
  return fields.length > 0 && fields.every((field) => field in returned)
}

function holds(instance: object, property: string, value: unknown): boolean {
  try {
    return Object.is(getterOf(property)(instance), value)
  } catch {
    return false
  }
}
