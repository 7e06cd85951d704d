// A mapper as plain data. Combinators build these nodes, and each job on a mapper is one `switch` over them.
import type { Scalar } from '../column/column-type.js'

/** A mapper. */
export type Node =
  | Invalid
  | Constant
  | Field
  | Product
  | Pair
  | Sum
  | Lazy
  | Convert
  | Kind
  | Default
  | IfMissing
  | Optional
  | Attempt
  | Exact
  | Assumed
  | Keyed
  | Many
  | Point
  | Prefix
  | FromTable

/** A combinator that was given a wrong argument. */
export interface Invalid {
  readonly _tag: 'invalid'
  readonly message: string
}

/** A value, or a function that is called each time that the value is needed. */
export type Fallback = unknown

/** Reads no column: `skip`. */
export interface Constant {
  readonly _tag: 'constant'
  readonly value: Fallback
}

/** Reads one column. */
export interface Field {
  readonly _tag: 'field'
  readonly type: CellType
  /** What to tell the user where the cell is NULL. */
  readonly nullAdvice: string
}

/** A column type: a scalar, or a container with a mapper inside. */
export type CellType = { readonly _tag: 'scalar'; readonly scalar: Scalar<unknown> } | Container

/** A column type whose cell holds rows of its own. */
export interface Container {
  readonly _tag: 'json' | 'array' | 'record' | 'range' | 'multirange' | 'composite'
  readonly inner: Node
}

/** Puts the values of several mappers together: a struct, a tuple or an instance. */
export interface Product {
  readonly _tag: 'product'
  readonly output: Output
  readonly parts: readonly Part[]
}

/** What a product builds. A bean is an instance that setters fill. A constructed one gets the parts as arguments. */
export type Output =
  | { readonly _tag: 'object' }
  | { readonly _tag: 'array' }
  | { readonly _tag: 'bean'; readonly target: new () => object }
  | { readonly _tag: 'constructed'; readonly target: new (...args: never[]) => unknown }

/** A mapper under a struct's key, a class's property or a tuple's index. */
export interface Part {
  /** The property's name or index. The base of `extend` and a bare struct in `construct` have none. */
  readonly key: string | number | undefined
  readonly node: Node
  readonly setter?: Setter
  /** `extend` has replaced it, and it stays only because `keyedBy` names it. */
  readonly isReplaced?: boolean
}

/** How a bean takes a value: by a call of the member, or by an assignment to it. */
export interface Setter {
  readonly member: string
  readonly isMethod: boolean
}

/** Reads two mappers from the same columns as an array of two: the `Applicative`'s `ap`. */
export interface Pair {
  readonly _tag: 'pair'
  readonly sides: readonly [Node, Node]
}

/** Picks a variant by the text of a column. */
export interface Sum {
  readonly _tag: 'sum'
  readonly column: string
  readonly variants: ReadonlyMap<string, Node>
}

/** A mapper that is made on first use, so that it can refer to itself. */
export interface Lazy {
  readonly _tag: 'lazy'
  /** What a message calls it. */
  readonly name: string
  /** Gives the same node each time. */
  readonly resolve: () => Node
}

/** Passes the value through a function of the caller's. That of `mapWith` returns an `Either`. */
export interface Convert {
  readonly _tag: 'convert'
  readonly inner: Node
  readonly combinator: 'map' | 'mapWith'
  readonly forward: (value: never) => unknown
  /** The way back, for writing. It may give a `Refusal`. */
  readonly back: ((value: never) => unknown) | undefined
}

/** Checks the `typeof` of what a converter made for a class's primitive property. */
export interface Kind {
  readonly _tag: 'kind'
  readonly inner: Node
  readonly expected: string
}

/** Stands in where the columns are NULL: `withDefault` and `nullable`. */
export interface Default {
  readonly _tag: 'default'
  readonly inner: Node
  readonly value: Fallback
}

/** Stands in where the columns are missing. */
export interface IfMissing {
  readonly _tag: 'ifMissing'
  readonly inner: Node
  readonly value: Fallback
}

/** A bean's property that is left as it is where its column is missing. */
export interface Optional {
  readonly _tag: 'optional'
  readonly inner: Node
}

/** Gives a row's fault as a value. */
export interface Attempt {
  readonly _tag: 'attempt'
  readonly inner: Node
}

/** Refuses the columns that nothing reads. */
export interface Exact {
  readonly _tag: 'exact'
  readonly inner: Node
}

/** Tells `verify` that no column inside is NULL: `assumeNotNull`. Reading and writing pass over it. */
export interface Assumed {
  readonly _tag: 'assumed'
  readonly inner: Node
}

/** Names the properties that identify the product inside: `keyedBy`. */
export interface Keyed {
  readonly _tag: 'keyed'
  readonly inner: Node
  readonly properties: readonly string[]
}

/** Folds rows into a list. */
export interface Many {
  readonly _tag: 'many'
  readonly inner: Node
}

/** Points the field inside at a column: by name for `rename`, by position for `at`. */
export interface Point {
  readonly _tag: 'point'
  readonly inner: Node
  readonly target: string | number
}

/** Puts a prefix before each name inside. */
export interface Prefix {
  readonly _tag: 'prefix'
  readonly inner: Node
  readonly prefix: string
}

/** Lets the mapper inside see only the columns of one table. */
export interface FromTable {
  readonly _tag: 'fromTable'
  readonly inner: Node
  readonly name: string
  readonly occurrence: number
}

/** The node of a mapper that is ill-formed. */
export function invalid(message: string): Invalid {
  return { _tag: 'invalid', message }
}

/** The value of a fallback. It throws what the caller's function throws. */
export function valueOf(fallback: Fallback): unknown {
  return typeof fallback === 'function' ? (fallback as () => unknown)() : fallback
}

/** A node that is made on first use, and then kept. */
export function lazyNode(name: string, make: () => Node): Lazy {
  let node: Node | undefined
  return { _tag: 'lazy', name, resolve: () => (node ??= make()) }
}
