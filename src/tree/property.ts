// Finds a property's value in an instance, whose class may keep it behind a getter or under another name.
import { types } from 'node:util'
import { isPlainObject } from '../base/kinds.js'
import { loosely } from '../base/suggest.js'

/** Gives a property's value, or `undefined` where no member has one. It throws what a getter throws. */
export type Getter = (instance: object) => unknown

/** Looks at `getName()`, `isName()`, `name`, `_name`, and last at a field whose name matches loosely. */
export function getterOf(name: string): Getter {
  const capitalized = name.charAt(0).toUpperCase() + name.slice(1)
  const methods = [`get${capitalized}`, `is${capitalized}`]
  const members = [...methods, name, `_${name}`]

  return (instance) => {
    // A plain object may be a request's body, in which `is_admin` must not stand for `isAdmin`.
    if (isPlainObject(instance)) return fieldOf(instance, name)
    let failure: { readonly cause: unknown } | undefined
    for (const member of members) {
      try {
        const value = methods.includes(member) ? callGetter(instance, member) : fieldOf(instance, member)
        if (value !== undefined) return value
      } catch (cause) {
        // A getter may need a value that is not there yet, while its field can be read.
        failure ??= { cause }
      }
    }
    const field = Object.keys(instance).find((key) => loosely(key) === loosely(name))
    const value = field === undefined ? undefined : fieldOf(instance, field)
    if (value === undefined && failure) throw failure.cause
    return value
  }
}

function callGetter(instance: object, member: string): unknown {
  const method: unknown = Reflect.get(instance, member)
  if (typeof method !== 'function' || method.length > 0 || types.isAsyncFunction(method)) return undefined
  return (method as () => unknown).call(instance)
}

function fieldOf(instance: object, member: string): unknown {
  const value = ownValue(instance, member)
  return typeof value === 'function' ? undefined : value
}

/** A property's value, unless it is only what all objects inherit, as `constructor` and `__proto__` are. */
export function ownValue(object: object, key: string | number): unknown {
  return key in Object.prototype && !Object.hasOwn(object, key) ? undefined : Reflect.get(object, key)
}
