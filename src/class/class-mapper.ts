import type { CellReader } from '../column/io-ts.js'
import { aKind, kindOf } from '../column/values.js'
import type { Bind, Bound, Scope, Survey } from '../mapper/binding.js'
import { faultAt, invalid, report } from '../mapper/faults.js'
import { missing } from '../mapper/lookup.js'
import { bindOf, mapperOf, recipeOf, type Mapper } from '../mapper/mapper.js'
import { slipIn } from '../mapper/names.js'
import type { InstanceShape } from '../mapper/output.js'
import { combine, product } from '../mapper/product.js'
import type { Skip } from './decorators.js'
import { mapperOfProperty, type Rules } from './property.js'
import { registryOf, type Declarations, type Property, type Registry } from './registry.js'

type SetterName<K> = K extends `set${infer Rest}`
  ? Rest extends Uncapitalize<Rest>
    ? never
    : Uncapitalize<Rest>
  : never

/** The type of each property that a setter or an assignment can fill. */
type Properties<T> = {
  [K in keyof T as SetterName<K>]: T[K] extends (value: infer V) => unknown ? V : never
} & {
  [
    K in keyof T as T[K] extends (...args: never) => unknown
      ? never
      : `set${Capitalize<K & string>}` extends keyof T
        ? never
        : K
  ]: T[K]
}

/** The options of `ClassMapper.of`. */
export interface ClassMapperOptions<T> {
  /** NULL sets a primitive property to its type's zero. Where this is `false`, it is a `TypeMismatch`. */
  readonly defaultNullValueForPrimitives?: boolean
  /** A column type, a mapper or `Skip` by property. An entry replaces all of that property's decorators. */
  readonly fields?: {
    readonly [K in keyof Properties<T>]?:
      CellReader<Properties<T>[K]> | Mapper<Properties<T>[K]> | typeof Skip
  }
  /** Makes each setter with no column a `MissingColumn`. */
  readonly strict?: boolean
  /** Assigns the fields that have no setter too, unless their names start with an underscore. */
  readonly publicFields?: boolean
}

type Target = new () => object

const OPTIONS = ['defaultNullValueForPrimitives', 'fields', 'strict', 'publicFields']

const byFlags = new WeakMap<Target, Mapper<object>[]>()

/** Derives mappers from classes. */
export const ClassMapper = Object.freeze({
  /** A mapper that makes a new instance for each row, and calls each setter that has a column. */
  of<T extends object>(target: new () => T, options?: ClassMapperOptions<T>): Mapper<T> {
    if (typeof target !== 'function') {
      return mapperOf(invalid(`ClassMapper.of takes a class, got ${aKind(kindOf(target))}`))
    }
    const slip = slipIn(options, OPTIONS)
    if (slip) return mapperOf(invalid(slip))
    if (options?.fields) return derive(target, options)
    // The same mapper each time keeps its plans, so that `ClassMapper.of(User)` can stand inside a call.
    const { defaultNullValueForPrimitives = true, strict, publicFields } = options ?? {}
    const flags = (defaultNullValueForPrimitives ? 0 : 1) + (strict ? 2 : 0) + (publicFields ? 4 : 0)
    let mappers = byFlags.get(target)
    if (!mappers) byFlags.set(target, (mappers = []))
    return (mappers[flags] ??= derive(target, options ?? {})) as Mapper<T>
  },
})

function derive<T extends object>(target: new () => T, options: ClassMapperOptions<T>): Mapper<T> {
  const { defaultNullValueForPrimitives = true, strict = false, publicFields = false } = options
  const fields = Object.entries(options.fields ?? {}).filter(([, reader]) => reader !== undefined)
  const ingredients: unknown[] = ['class', target, defaultNullValueForPrimitives, strict, publicFields]
  for (const [name, reader] of fields) ingredients.push(name, recipeOf(reader))

  const underWay: Survey[] = []
  let bind: Bind | undefined
  return mapperOf((scope) => {
    if (underWay.includes(scope.survey))
      return invalid(`${nameOf(target)} contains itself, which no row can`)(scope)
    // Not before the first use: experimental decorators run after a class's static fields.
    bind ??= foldRegistry(
      target,
      { fields: new Map(fields), publicFields },
      { defaultNullValueForPrimitives, strict },
    )
    underWay.push(scope.survey)
    try {
      return bind(scope)
    } finally {
      underWay.pop()
    }
  }, ingredients)
}

const nameOf = (target: Target): string => target.name || 'the class'

function foldRegistry(target: Target, declarations: Declarations, rules: Rules): Bind {
  let registry: Registry
  try {
    registry = registryOf(target, declarations)
  } catch (cause) {
    const reason = cause instanceof Error ? ` (${cause.message})` : ''
    return invalid(`the constructor of ${nameOf(target)} must work with no arguments, but threw${reason}`)
  }
  const { properties, flaws } = registry
  if (flaws.length > 0) return invalid(`in ${nameOf(target)}, ${flaws.join('; ')}`)
  if (properties.length === 0) {
    const waysOut = 'add setters, decorate its fields, name them in fields, or pass { publicFields: true }'
    return invalid(`${nameOf(target)} has nothing to fill; ${waysOut}`)
  }
  const parts = properties.map((property) => ({
    key: property.name,
    bind: bindOf(mapperOfProperty(property, rules)),
  }))
  return product('object', parts, (scope, bounds) => bindInstances(scope, target, properties, bounds))
}

function bindInstances(
  scope: Scope,
  target: Target,
  properties: readonly Property[],
  bounds: readonly Bound[],
): Bound {
  const filled = properties.filter((_, index) => !bounds[index]?.isOmitted)
  const found = bounds.filter((bound) => !bound.isOmitted)
  if (filled.length === 0) {
    const names = properties.map(({ name }) => scope.prefix + name).join(', ')
    const finding = `nothing matches a property of ${nameOf(target)} (${names})`
    return { ...missing(scope, finding), wanted: bounds.length }
  }
  const fail: InstanceShape['fail'] = (index, cause, run) => {
    const property = filled[index]
    const thrower = property ? `the setter of ${property.name}` : 'the constructor'
    const message = `${thrower} threw in ${nameOf(target)}; see the error's cause`
    const path = property ? [...scope.path, property.name] : scope.path
    return report(
      run,
      faultAt({ ...scope, path }, found[index]?.positions[0], { _tag: 'SetterFailed', message, cause }),
    )
  }
  return combine({ kind: 'instance', target, setters: filled.map(({ setter }) => setter), fail }, bounds)
}
