// What the values of several readers are put together as.
import type { FAILED, Run } from './binding.js'

/** How an instance takes a value: by a call of the member, or by an assignment to it. */
export interface Setter {
  readonly member: string
  readonly isMethod: boolean
}

/** An instance to build. `fail` gets the index of the setter that threw, or -1 for the constructor. */
export interface InstanceShape {
  readonly kind: 'instance'
  readonly target: new () => object
  readonly setters: readonly Setter[]
  readonly fail: (index: number, cause: unknown, run: Run) => typeof FAILED
}

/** A plain object to build. */
export interface ObjectShape {
  readonly kind: 'object'
  readonly keys: readonly string[]
  /** Its row is a plain object too. */
  readonly isFromObject: boolean
}

/** What to build. */
export type Shape = { readonly kind: 'array' } | ObjectShape | InstanceShape
