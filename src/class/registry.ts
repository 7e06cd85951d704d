// Finds out which properties of a class can be filled, and how.
import { types } from 'node:util'
import { markOf } from '../base/copies.js'
import { entryOf } from '../base/entry-of.js'
import { loosely } from '../base/suggest.js'
import { BoundedMap } from '../base/bounded-map.js'
import type { Setter } from '../tree/node.js'
import { getterOf } from '../tree/property.js'
import { instantiate, lineageOf, type Annotations, type Note } from './decorators.js'

/** A property that can be filled. */
export interface Property {
  readonly name: string
  readonly setter: Setter
  /** Its value in a new instance, which is all that shows its type at run time. */
  readonly initial: unknown
  readonly annotations: Annotations
  /** Its entry in the caller's `fields`, which replaces the annotations. */
  readonly entry: string | undefined
}

/** A class's properties, in the order of their declaration, and what is wrong with the class. */
export interface Registry {
  readonly properties: readonly Property[]
  readonly flaws: readonly string[]
}

/** What the caller says of the class's properties. */
export interface Declarations {
  readonly fields: ReadonlyMap<string, unknown>
  readonly publicFields: boolean
}

type Members = ReadonlyMap<string, PropertyDescriptor>

interface Sample {
  readonly instance: object
  readonly members: Members
  readonly notes: readonly Note[]
  /** The properties that have a method or an accessor to set them. */
  readonly settable: readonly string[]
  /** By what was declared, so that a mapper that is built for each query does not search the class again. */
  readonly registries: Map<string, Registry>
}

const FROZEN = 'the constructor freezes the instance; map the class with construct(...)'
const MOST_REGISTRIES = 64
const samples = new WeakMap<object, Sample>()

function sampleOf(target: new () => object): Sample {
  const { instance, notes } = instantiate(target)
  // A Map keeps the place of a parent's member and the descriptor of the override.
  const owners = lineageOf(instance).reverse()
  const members = new Map(owners.flatMap((owner) => Object.entries(Object.getOwnPropertyDescriptors(owner))))
  const settable = [...members].flatMap(([member, descriptor]) => {
    if (descriptor.set) return member
    return isMethod(descriptor) ? (propertySetBy(member) ?? []) : []
  })
  return { instance, members, notes, settable, registries: new BoundedMap(MOST_REGISTRIES) }
}

const isSkip = (reader: unknown): boolean => markOf(reader) === 'Skip'
const isMethod = (member: PropertyDescriptor | undefined): boolean => typeof member?.value === 'function'
const isAsync = (member: PropertyDescriptor | undefined): boolean => types.isAsyncFunction(member?.value)
const arityOf = (member: PropertyDescriptor): number => (member.value as () => void).length

/** The property that a method such as `setName` sets. */
function propertySetBy(method: string): string | undefined {
  const [, initial = '', rest = ''] = /^set(.)(.*)$/su.exec(method) ?? []
  return initial === initial.toLowerCase() ? undefined : initial.toLowerCase() + rest
}

/** Reads a class's registry off a new instance. It throws what the constructor throws. */
export function registryOf(target: new () => object, declarations: Declarations): Registry {
  const sample = entryOf(samples, target, () => sampleOf(target))
  return entryOf(sample.registries, keyOf(declarations), () => search(sample, declarations))
}

/** All of the declarations that a search depends on. A name's length keeps it apart from the next. */
function keyOf({ fields, publicFields }: Declarations): string {
  let key = String(publicFields)
  for (const [name, reader] of fields) key += `${isSkip(reader) ? '-' : '+'}${name.length}:${name}`
  return key
}

function search(sample: Sample, { fields, publicFields }: Declarations): Registry {
  const { members } = sample
  const flaws: string[] = []

  const annotated = annotationsOf(sample, flaws)
  const entries = new Map([...fields.keys()].map((entry) => [propertyBehind(entry, sample), entry]))
  for (const [name, entry] of entries)
    annotated.set(name, isSkip(fields.get(entry)) ? { isSkipped: true } : {})

  const setters = settersOf(members, annotated)
  const unguarded = publicFields ? publicFieldsOf(sample, setters) : []
  for (const name of [...unguarded, ...annotated.keys()]) {
    if (setters.has(name) || annotated.get(name)?.isSkipped) continue
    const member = members.get(name)
    const isField = member !== undefined && 'value' in member && !isMethod(member)
    if (!member || (isField && member.writable)) setters.set(name, { member: name, isMethod: false })
    else if (isField && Object.isFrozen(sample.instance))
      flaws.push(`${name} cannot be assigned, since ${FROZEN}`)
    else if (annotated.has(name)) flaws.push(`${name} cannot be assigned; give it a setter`)
  }

  const properties = [...setters].flatMap(([name, setter]) => {
    const annotations = annotated.get(name) ?? {}
    if (annotations.isSkipped) return []
    if (isAsync(members.get(setter.member)))
      flaws.push(`${setter.member} is async; make it synchronous, or skip it`)
    return {
      name,
      setter,
      annotations,
      entry: entries.get(name),
      initial: initialValueOf(name, sample.instance),
    }
  })
  return { properties, flaws }
}

/** What the decorators say of each property. One that can have no effect adds a flaw. */
function annotationsOf(sample: Sample, flaws: string[]): Map<string, Annotations> {
  const annotated = new Map<string, Annotations>()
  for (const { member, annotations, flaw } of sample.notes) {
    const name = typeof member === 'string' && !flaw ? propertyOf(member, sample) : undefined
    if (name !== undefined) annotated.set(name, { ...annotated.get(name), ...annotations })
    else flaws.push(`${String(member ?? 'the class')} ${flaw ?? 'is decorated, but is no setter or field'}`)
  }
  return annotated
}

/** The fields that are behind no setter, and whose names start with no underscore. */
function publicFieldsOf({ instance }: Sample, setters: ReadonlyMap<string, Setter>): string[] {
  const behindSetters = new Set([...setters.keys()].map(loosely))
  return Object.keys(instance).filter((name) => !name.startsWith('_') && !behindSetters.has(loosely(name)))
}

/** The property that a decorator on this member speaks of. */
function propertyOf(member: string, sample: Sample): string | undefined {
  return isMethod(sample.members.get(member)) ? propertySetBy(member) : propertyBehind(member, sample)
}

/** A field's property: that of its setter, as `setURL` is the setter of `_url`, and else its own. */
function propertyBehind(field: string, { settable }: Sample): string {
  return settable.includes(field)
    ? field
    : (settable.find((name) => loosely(name) === loosely(field)) ?? field)
}

function settersOf(members: Members, annotated: ReadonlyMap<string, Annotations>): Map<string, Setter> {
  const setters = new Map<string, Setter>()
  for (const [member, descriptor] of members) {
    const name = isMethod(descriptor) ? propertySetBy(member) : undefined
    // A parameter with a default value is not counted, so such a setter has to be named.
    if (name !== undefined && (arityOf(descriptor) === 1 || annotated.has(name))) {
      setters.set(name, { member, isMethod: true })
    } else if (descriptor.set && !setters.has(member)) setters.set(member, { member, isMethod: false })
  }
  return setters
}

function initialValueOf(name: string, instance: object): unknown {
  try {
    return getterOf(name)(instance)
  } catch {
    return undefined
  }
}
