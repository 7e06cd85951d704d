// Finds a property's value in an instance, whose class may keep it behind a getter or under another name.
import { types } from 'node:util'
import { entryOf } from '../base/entry-of.js'
import { isPlainObject } from '../base/kinds.js'
import { loosely } from '../base/suggest.js'

/** Gives a property's value, or `undefined` where no member has one. It throws what a getter throws. */
export type Getter = (instance: object) => unknown

/** Looks at `getName()`, `isName()`, `name`, `_name`, and last at a field whose name matches loosely. */
export function getterOf(name: string): Getter {
  const methods = getterNamesOf(name)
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

function getterNamesOf(name: string): string[] {
  const capitalized = name.charAt(0).toUpperCase() + name.slice(1)
  return [`get${capitalized}`, `is${capitalized}`]
}

/** Whether an instance has a member that `getterOf` looks at by name, even one that gives no value. */
export function hasReader(instance: object, name: string): boolean {
  return [...getterNamesOf(name), name, `_${name}`].some((member) => member in instance)
}

const privateFields = new WeakMap<object, readonly string[]>()

/** Whether an instance's class has a field such as `#name`, and nothing that reads it. Only its source shows that. */
export function hasOnlyPrivateField(instance: object, name: string): boolean {
  if (isPlainObject(instance) || getterNamesOf(name).some((method) => method in instance)) return false
  let isPrivate = false
  for (let owner: object | null = instance; owner; owner = Reflect.getPrototypeOf(owner)) {
    const member = Reflect.getOwnPropertyDescriptor(owner, name)
    if (member && (member.get || ('value' in member && typeof member.value !== 'function'))) return false
    const target: unknown = Reflect.getOwnPropertyDescriptor(owner, 'constructor')?.value
    if (typeof target === 'function') isPrivate ||= privateFieldsOf(target).includes(name)
  }
  return isPrivate
}

function privateFieldsOf(target: object): readonly string[] {
  return entryOf(
    privateFields,
    target,
    () => Function.prototype.toString.call(target).match(/(?<=\.#_?)[\p{L}$][\p{L}\d_$]*/gu) ?? [],
  )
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
