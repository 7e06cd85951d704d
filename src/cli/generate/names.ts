// Turns the database's names into identifiers, no two of which are alike.
import { INHERITED, RESERVED } from './reserved.js'

/** A run of capitals as in `userID`, or a word with at most one capital. Digits and marks stay with what they follow. */
const WORD = /\p{Lu}[\p{Lu}\p{M}\p{Nd}]*(?!\p{Ll})|[\p{Lu}\p{Lt}]?[\p{Ll}\p{Lm}\p{Lo}\p{M}\p{Nd}]+/gu

/** What no identifier has, and the parts of Unicode that still gain letters, which an older compiler would refuse. */
const NOT_IN_IDENTIFIER =
  /[^\p{ID_Continue}$]|[\u0870-\u08ff]|[\u1ab0-\u1aff]|[\u0c5c\u0cdc\u1c80-\u1c8f\ua720-\ua7ff\u{10000}-\u{10ffff}]/gu

const capitalized = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1)

/** Whether text has the form of an identifier. */
export function isIdentifier(text: string): boolean {
  return /^[\p{ID_Start}$_]/u.test(text) && text.search(NOT_IN_IDENTIFIER) < 0
}

function identifierOf(
  name: string,
  fallback: string,
  spell: (word: string, index: number) => string,
): string {
  const words = (name.match(WORD) ?? []).map((word, index) => spell(word.toLowerCase(), index))
  const text = words.join('').replace(NOT_IN_IDENTIFIER, '') || fallback
  return isIdentifier(text) ? text : `_${text}`
}

/** `OrderItems` for `order_items`. A name with no letter or digit gets the fallback. */
export function pascalCase(name: string, fallback: string): string {
  return identifierOf(name, fallback, capitalized)
}

function camelCase(name: string): string {
  return identifierOf(name, 'column', (word, index) => (index === 0 ? word : capitalized(word)))
}

/** Something that needs a name. */
export interface Wish {
  /** Its name in the database. */
  readonly source: string
  readonly name: string
  /** It gets this where its name is taken, with a number if need be. */
  readonly otherwise?: string
}

/** Hands out names, each only once. */
export class Namespace {
  private readonly taken: Set<string>

  constructor(reserved: Iterable<string>) {
    this.taken = new Set(reserved)
  }

  /** A name for each wish, in their order. No numbered name takes one that another wishes for. */
  claimAll(wishes: readonly Wish[]): string[] {
    // Of `user_id` and `"userId"`, the one in the usual form keeps the plain name.
    const isUsual = ({ source }: Wish): boolean => /^[a-z][a-z\d]*(_[a-z\d]+)*$/.test(source)
    const inTurn = [...wishes.filter(isUsual), ...wishes.filter((wish) => !isUsual(wish))]
    const granted = new Map<Wish, string>()
    for (const wish of inTurn) if (!this.taken.has(wish.name)) granted.set(wish, this.claim(wish.name))
    return wishes.map((wish) => granted.get(wish) ?? this.claim(wish.otherwise ?? wish.name))
  }

  /** The name, or else the name with the lowest number that is free. */
  claim(wanted: string): string {
    let name = wanted
    for (let number = 2; this.taken.has(name); number++)
      name = /\d$/.test(wanted) ? `${wanted}_${number}` : `${wanted}${number}`
    this.taken.add(name)
    return name
  }
}

/** The names of a module's exports, none of which is taken yet. */
export const exportNames = (): Namespace => new Namespace(RESERVED)

/** A property for each column. Matching ignores the underscore that one gets where its plain name will not do. */
export function propertyNames(columns: readonly string[], isOfClass: boolean): string[] {
  const wishes = columns.map((source) => {
    const name = camelCase(source)
    return { source, name: INHERITED.has(name) ? `${name}_` : name }
  })
  const names = new Namespace([]).claimAll(wishes)
  return isOfClass ? withoutSetters(names) : names
}

/** The types of `ClassMapper` would take a field `setName` for the setter of a field `name`. */
function withoutSetters(names: readonly string[]): string[] {
  const setters = new Set(names.map((name) => `set${capitalized(name)}`))
  const index = names.findIndex((name) => setters.has(name))
  if (index < 0) return [...names]
  return withoutSetters(names.with(index, new Namespace(names).claim(`${names[index]}_`)))
}

/** The order of names by their code units, which no locale changes. */
export function byName(a: { readonly name: string }, b: { readonly name: string }): number {
  return Number(a.name > b.name) - Number(a.name < b.name)
}
