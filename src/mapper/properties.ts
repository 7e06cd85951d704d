// The properties of a value, for the compiler.

/** The property that a method such as `setName` sets. */
export type SetterName<K> = K extends `set${infer Rest}`
  ? Rest extends Uncapitalize<Rest>
    ? never
    : Uncapitalize<Rest>
  : never

/** A plain object's keys, or a class's fields and the properties behind its setters. */
export type Properties<A> = A extends unknown
  ? {
      [K in keyof A as A[K] extends (...args: never) => unknown ? SetterName<K> : never]: A[K] extends (
        value: infer V,
      ) => unknown
        ? V
        : never
    } & {
      [K in keyof A as 0 extends 1 & A[K] ? K : A[K] extends (...args: never) => unknown ? never : K]: A[K]
    }
  : never

/** The name of a property. */
export type Name<A> = keyof Properties<A> & string
