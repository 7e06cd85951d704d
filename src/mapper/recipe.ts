// Tells when a mapper is built again from the same parts, as one that is written inside a call is.
import type { Plans } from './plan.js'

/** A combinator's name and all of its arguments. Equal recipes make mappers that behave alike. */
export class Recipe {
  /** Those of the first mapper that was run with this recipe. */
  plans: Plans | undefined
  private readonly hash: number = 0

  constructor(private readonly ingredients: readonly unknown[]) {
    for (const each of ingredients) {
      const part = each instanceof Recipe ? each.hash : typeof each === 'string' ? roughHashOf(each) : 0
      this.hash = (this.hash * 31 + part) % SLOTS
    }
  }

  /** An equal recipe that has been seen before and is still alive, or else this one. */
  original(): Recipe {
    const earlier = originals.get(this.hash)?.deref()
    // A live one is never replaced: each new WeakRef keeps its target until the program yields.
    if (!earlier) originals.set(this.hash, new WeakRef(this))
    return earlier?.equals(this) ? earlier : this
  }

  private equals({ ingredients }: Recipe): boolean {
    if (ingredients.length !== this.ingredients.length) return false
    for (let at = 0; at < ingredients.length; at++) {
      const own = this.ingredients[at]
      const other = ingredients[at]
      if (Object.is(own, other)) continue
      if (!(own instanceof Recipe && other instanceof Recipe && own.equals(other))) return false
    }
    return true
  }
}

/** A prime. */
const SLOTS = 4093

/** By hash, and weakly: a function in a mapper may hold much of the caller's data. */
const originals = new Map<number, WeakRef<Recipe>>()

const roughHashOf = (text: string): number =>
  text.length * 128 + (text ? text.charCodeAt(text.length - 1) : 0)
