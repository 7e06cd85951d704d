import type { Either } from 'fp-ts/lib/Either.js'
import type { output } from '../column/column-type.js'
import { aKind, kindOf } from '../column/values.js'
import type { MappingError } from '../error/errors.js'
import type { Bind } from './binding.js'
import { cellTypeOf } from './cell.js'
import { invalid } from './faults.js'
import { decodeObject } from './objects.js'
import { Plans, TOP } from './plan.js'
import { Recipe } from './recipe.js'

/** Reads one row as an `A`. It is an immutable value: share it and combine it freely. */
export interface Mapper<A> {
  readonly [output]: { readonly row: A }
  /** Reads a plain object, with its keys as the columns. */
  readonly decode: (row: unknown) => Either<MappingError, A>
}

/** The type that a mapper gives. */
export type TypeOf<M> = M extends Mapper<infer A> ? A : never

class RowMapper {
  readonly #bind: Bind
  readonly #recipe: Recipe
  #plans: Plans | undefined

  readonly decode = (row: unknown): Either<MappingError, unknown> => decodeObject(this.plans, row)

  constructor(bind: Bind, recipe: Recipe) {
    this.#bind = bind
    this.#recipe = recipe
    Object.freeze(this)
  }

  get bind(): Bind {
    return this.#bind
  }

  get recipe(): Recipe {
    return this.#recipe
  }

  // Most mappers are parts of others, and never need plans of their own.
  get plans(): Plans {
    return (this.#plans ??= new Plans(this.#bind, TOP, this.#recipe))
  }
}

/**
 * Makes a mapper. `A` is the caller's word for what the bound reader gives. Mappers with equal `ingredients`
 * share their plans, so these must hold everything that `bind` depends on.
 */
export function mapperOf<A>(bind: Bind, ingredients: readonly unknown[] = [bind]): Mapper<A> {
  return new RowMapper(bind, new Recipe(ingredients)) as unknown as Mapper<A>
}

/** Makes a mapper of another. `ingredients` are the combinator's name and its other arguments. */
export function around<A>(
  mapper: Mapper<unknown>,
  ingredients: readonly unknown[],
  bindAround: (bind: Bind) => Bind,
): Mapper<A> {
  return mapperOf(bindAround(bindOf(mapper)), [...ingredients, recipeOf(mapper)])
}

/** What a mapper or a column type is as an ingredient of another. Anything else stands for itself. */
export function recipeOf(part: unknown): unknown {
  return part instanceof RowMapper ? part.recipe : (cellTypeOf(part)?.recipe ?? part)
}

/** What a combinator is when its own argument is wrong. */
export function refusing(message: string): <A>() => Mapper<A> {
  return () => mapperOf(invalid(message))
}

/** Whether `mapperOf` made the value. */
export function isMapper(value: unknown): value is Mapper<unknown> {
  return value instanceof RowMapper
}

/** A mapper's description. Anything else gives an `InvalidMapper` that says what to write. */
export function bindOf(mapper: unknown): Bind {
  return mapper instanceof RowMapper ? mapper.bind : invalid(`expected a mapper, got ${mistakeIn(mapper)}`)
}

/** A mapper's cache of plans. */
export function plansOf(mapper: unknown): Plans {
  return mapper instanceof RowMapper ? mapper.plans : new Plans(bindOf(mapper), TOP)
}

function mistakeIn(value: unknown): string {
  if (cellTypeOf(value)) return 'a column type; wrap it in field(...)'
  if (typeof value === 'function') {
    return /^(?:class\b|function [A-Z])/.test(Function.prototype.toString.call(value))
      ? `the class ${value.name}; write ClassMapper.of(${value.name})`
      : 'a function; call it, as in skip(), field(int) or pipe(field(int), withDefault(0))'
  }
  if (value === null || value === undefined) return String(value)
  return kindOf(value) === 'object' ? 'an object; wrap it in struct(...)' : aKind(kindOf(value))
}
