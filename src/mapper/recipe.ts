// Lets a mapper that is written inside a call, and so built anew each time, find the plan of its forerunner.

/** A combinator's name and all of its arguments. Equal recipes make mappers that behave alike. */
export class Recipe {
  readonly #ingredients: readonly unknown[]

  constructor(ingredients: readonly unknown[]) {
    this.#ingredients = ingredients
  }

  /** Its ingredients and those of the recipes among them, as one list that is equal only for equal recipes. */
  flattened(): unknown[] {
    const flat: unknown[] = []
    const recipes: Recipe[] = [this]
    // The loop reaches what it appends.
    for (const recipe of recipes) {
      flat.push(recipe.#ingredients.length)
      for (const each of recipe.#ingredients) {
        const isRecipe = isObject(each) && #ingredients in each
        if (isRecipe) recipes.push(each)
        flat.push(isRecipe ? NESTED : each)
      }
    }
    return flat
  }
}

const NESTED = Symbol('a recipe')

const isObject = (value: unknown): value is object =>
  typeof value === 'function' || (typeof value === 'object' && value !== null)

/**
 * Keeps one value for each owner, and within it for each series of objects in a recipe. It holds all of them
 * weakly: a function in a mapper may hold much of the caller's data.
 */
export class Shelf<A> {
  private inner: WeakMap<object, Shelf<A>> | undefined
  private kept: { readonly flat: readonly unknown[]; readonly value: A } | undefined

  /** What was kept for this owner and an equal recipe, or else what `make` gives. */
  share(owner: object, recipe: Recipe, make: () => A, isWorthKeeping: (value: A) => boolean): A {
    let shelf = this.under(owner)
    const flat = shelf ? recipe.flattened() : []
    for (const each of flat) if (isObject(each)) shelf = shelf?.under(each)
    const kept = shelf?.kept
    if (kept?.flat.length === flat.length && kept.flat.every((each, at) => Object.is(each, flat[at])))
      return kept.value
    const value = make()
    if (shelf && isWorthKeeping(value)) shelf.kept = { flat, value }
    return value
  }

  // Nothing is kept under an object on first sight, since one that is new for each call never comes again.
  private under(key: object): Shelf<A> | undefined {
    const shelf = (this.inner ??= new WeakMap<object, Shelf<A>>()).get(key)
    if (!shelf) this.inner.set(key, new Shelf())
    return shelf
  }
}
