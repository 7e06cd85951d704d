import { entryOf } from '../base/entry-of.js'
import { misspeltOption } from '../base/suggest.js'
import { aKind, isError, kindOf } from '../base/kinds.js'
import type { CellReader } from '../mapper/cell-reader.js'
import { mapperOf, type Mapper } from '../mapper/mapper.js'
import type { SetterName } from '../mapper/properties.js'
import { invalid, lazyNode, type Node } from '../tree/node.js'
import type { Skip } from './decorators.js'
import { nodeOfProperty, type Rules } from './property.js'
import { registryOf, type Declarations, type Registry } from './registry.js'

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

const CONSTRUCT = "for a constructor with parameters, use construct(Class, ['id', field(int)], …)"

/** Each class's mappers, by the options that they were made with. */
const derived = new WeakMap<Target, Map<string, Mapper<object>>>()

/**
 * Derives mappers from classes.
 *
 * @example
 * db.queryForList('select * from users', ClassMapper.of(User))
 */
export const ClassMapper = Object.freeze({
  /** A mapper that makes a new instance for each row, and calls each setter that has a column. */
  of<T extends object>(target: new () => T, options?: ClassMapperOptions<T>): Mapper<T> {
    if (typeof target !== 'function') {
      return mapperOf(invalid(`ClassMapper.of takes a class, got ${aKind(kindOf(target))}`))
    }
    const misspelt = misspeltOption(options, OPTIONS)
    if (misspelt) return mapperOf(invalid(misspelt))
    return options?.fields ? derive(target, options) : deriveOnce(target, options ?? {})
  },
})

// The same mapper each time keeps its plans, so that `ClassMapper.of(User)` can stand inside a call.
function deriveOnce<T extends object>(target: new () => T, options: ClassMapperOptions<T>): Mapper<T> {
  const { defaultNullValueForPrimitives = true, strict = false, publicFields = false } = options
  const key = `${defaultNullValueForPrimitives} ${strict} ${publicFields}`
  const mappers = entryOf(derived, target, () => new Map<string, Mapper<object>>())
  return entryOf(mappers, key, () => derive(target, options)) as Mapper<T>
}

function derive<T extends object>(target: new () => T, options: ClassMapperOptions<T>): Mapper<T> {
  const { defaultNullValueForPrimitives = true, strict = false, publicFields = false } = options
  const fields = Object.entries(options.fields ?? {}).filter(([, reader]) => reader !== undefined)
  const declarations = { fields: new Map(fields), publicFields }
  const rules = { defaultNullValueForPrimitives, strict }
  // Not before the first use: experimental decorators run after a class's static fields.
  return mapperOf(lazyNode(nameOf(target), () => foldRegistry(target, declarations, rules)))
}

const nameOf = (target: Target): string => target.name || 'the class'

function foldRegistry(target: Target, declarations: Declarations, rules: Rules): Node {
  let registry: Registry
  try {
    registry = registryOf(target, declarations)
  } catch (cause) {
    const reason = isError(cause) ? ` (${cause.message})` : ''
    return invalid(
      `the constructor of ${nameOf(target)} must work with no arguments, but threw${reason}; ${CONSTRUCT}`,
    )
  }
  const { properties, flaws } = registry
  if (flaws.length > 0) return invalid(`in ${nameOf(target)}, ${flaws.join('; ')}`)
  if (properties.length === 0) {
    const waysOut = 'add setters, decorate its fields, name them in fields, or pass { publicFields: true }'
    return invalid(`${nameOf(target)} has nothing to fill; ${waysOut}; ${CONSTRUCT}`)
  }
  const parts = properties.map((property) => ({
    key: property.name,
    node: nodeOfProperty(
      property.initial,
      property.entry === undefined
        ? property.annotations
        : { reader: declarations.fields.get(property.entry) },
      rules,
    ),
    setter: property.setter,
  }))
  return { _tag: 'product', output: { _tag: 'bean', target }, parts }
}
