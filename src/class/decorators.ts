// Decorators only take notes. They serve both as standard and as experimental decorators.
import { mark, sharedByCopies } from '../base/copies.js'
import { isObjectPrototype } from '../base/kinds.js'
import type { output } from '../column/column-type.js'
import type { CellReader } from '../mapper/cell-reader.js'
import type { Converter } from '../mapper/convert.js'
import type { Mapper } from '../mapper/mapper.js'

/** Stands for a signature that fits both standard and experimental decorators. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the two styles share no other signature
type MemberDecorator = (...args: any[]) => void

/** What the decorators of one property say. A later one replaces only its own kind. */
export interface Annotations {
  readonly name?: string
  readonly converter?: Converter<unknown, unknown>
  readonly back?: ((value: never) => unknown) | undefined
  readonly reader?: unknown
  readonly isSkipped?: true
}

/** One decorator on one member. */
export interface Note {
  readonly member: string | symbol | undefined
  readonly annotations: Annotations
  /** Why the decorator can have no effect where it stands. */
  readonly flaw?: string | undefined
}

const NOT_OF_AN_INSTANCE = 'is decorated, but is not a member of an instance'

interface Notebook {
  /** Notes by the prototype or the class that they were put on. */
  readonly notesOn: WeakMap<object, Note[]>
  /** Notes by instance, while `instantiate` runs. */
  sightings: [instance: unknown, note: Note][] | undefined
}

// A decorator that another copy's `ClassMapper` missed would let it read the wrong column. Other versions read
// these notes too, so their form may only grow.
const notebook = sharedByCopies<Notebook>('decorators', () => ({
  notesOn: new WeakMap(),
  sightings: undefined,
}))

function notesOn(owner: object): Note[] {
  return notebook.notesOn.get(owner) ?? []
}

function keep(owner: object, note: Note): void {
  notebook.notesOn.set(owner, [...notesOn(owner), note])
}

function decorator(annotations: Annotations): MemberDecorator {
  return (target: object, context: DecoratorContext | string | symbol | undefined) => {
    if (typeof context === 'object') noteStandard(context, annotations)
    else noteExperimental(target, context, annotations)
  }
}

function noteExperimental(target: object, member: Note['member'], annotations: Annotations): void {
  if (Object(target) !== target)
    throw new TypeError('write @Skip with no parentheses, and the other decorators with an argument')
  const flaw = typeof target === 'function' ? NOT_OF_AN_INSTANCE : undefined
  keep(target, { member, annotations, flaw })
}

// A standard decorator is not told its class, and under tsc has no metadata. An initializer sees `this`.
function noteStandard(context: DecoratorContext, annotations: Annotations): void {
  const member = context.name
  if (context.kind === 'class' || context.static) {
    context.addInitializer(function (this: unknown) {
      keep(this as object, { member, annotations, flaw: NOT_OF_AN_INSTANCE })
    })
    return
  }
  const note = { member, annotations, flaw: context.private ? 'is private; decorate its setter' : undefined }
  context.addInitializer(function (this: unknown) {
    notebook.sightings?.push([this, note])
  })
}

/** An object and its prototypes, nearest first, without the ones that all objects share. */
export function lineageOf(object: object | null): object[] {
  if (object === null || isObjectPrototype(object) || object === Function.prototype) return []
  return [object, ...lineageOf(Object.getPrototypeOf(object) as object | null)]
}

/** Runs a constructor, and gives the instance with its class's decorators, a parent's first. */
export function instantiate(target: new () => object): { instance: object; notes: Note[] } {
  const outer = notebook.sightings
  const seen: Notebook['sightings'] = []
  notebook.sightings = seen
  try {
    const instance = new target()
    const owners = [...lineageOf(instance), ...lineageOf(target)].reverse()
    // By class and not by identity, since a constructor may return a Proxy.
    const isOfClass = (owner: unknown): boolean =>
      Object.getPrototypeOf(owner) === Object.getPrototypeOf(instance)
    const initialized = seen.filter(([owner]) => isOfClass(owner)).map(([, note]) => note)
    return { instance, notes: [...owners.flatMap(notesOn), ...initialized] }
  } finally {
    notebook.sightings = outer
  }
}

/**
 * Fills the property from the column of this name, as `rename` does.
 *
 * @example
 * class User { \@Name('username') name = '' }
 */
export function Name(column: string | { readonly columnName: string }): MemberDecorator {
  return decorator({ name: typeof column === 'string' ? column : column?.columnName })
}

/**
 * Converts the cell before the setter gets it. NULL bypasses the converter. `back` is for writing.
 *
 * @example
 * class User { \@MapWith(stringToUUID) token: UUID | null = null }
 */
export function MapWith<A, B>(converter: Converter<A, B>, back?: (value: B) => A): MemberDecorator {
  return decorator({ converter: converter as Converter<unknown, unknown>, back })
}

/**
 * Declares the property's column type, or gives the mapper that fills it.
 *
 * @example
 * class User { \@Column(long) id = 0n }
 */
export function Column<A>(reader: CellReader<A> | Mapper<A>): MemberDecorator {
  return decorator({ reader })
}

/** Keeps a setter from being called. It is also a valid entry of `fields`. */
export const Skip = mark(decorator({ isSkipped: true }), 'Skip') as MemberDecorator & {
  readonly [output]: 'skip'
}
