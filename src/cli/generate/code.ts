// TypeScript as a small tree, which knows what it imports. `print.ts` lays it out.

/** A piece of a module. A string is code as it stands, so text from the database must go through `text.ts` first. */
export type Code = string | Imported | Sequence | Group

/** An export of rowfold. */
export interface Imported {
  readonly kind: 'imported'
  readonly name: string
  readonly isType: boolean
}

/** Pieces that follow each other. */
export interface Sequence {
  readonly kind: 'sequence'
  readonly parts: readonly Code[]
}

/** Items between brackets: on one line where they fit, and else each on its own. */
export interface Group {
  readonly kind: 'group'
  readonly brackets: '()' | '[]' | '{}'
  readonly items: readonly Item[]
  /** It never stands on one line. A class's body has no commas either. */
  readonly layout?: 'lines' | 'class'
}

/** An argument, an element, a property or a statement, with the lines of comment above it. */
export interface Item {
  readonly code: Code
  readonly comments?: readonly string[]
}

/** A value that rowfold exports. */
export const imported = (name: string): Code => ({ kind: 'imported', name, isType: false })

/** A type that rowfold exports. */
export const importedType = (name: string): Code => ({ kind: 'imported', name, isType: true })

/** A tag for templates whose values are code. */
export function code(texts: TemplateStringsArray, ...values: Code[]): Code {
  const parts = texts.flatMap((text, index) => [text, values[index] ?? ''])
  return { kind: 'sequence', parts: parts.filter((part) => part !== '') }
}

const groupOf = (brackets: Group['brackets'], items: readonly Code[]): Group => ({
  kind: 'group',
  brackets,
  items: items.map((item) => ({ code: item })),
})

/** The arguments of a call, with their brackets. */
export const argumentsOf = (...items: Code[]): Code => groupOf('()', items)

/** A call of a function that rowfold exports. */
export const call = (name: string, ...items: Code[]): Code => code`${imported(name)}${groupOf('()', items)}`

/** An array, or the type of a tuple. */
export const list = (items: readonly Code[]): Code => groupOf('[]', items)

/** An object, its type, or the body of a class. */
export function braces(items: readonly Item[], layout?: Group['layout']): Code {
  return { kind: 'group', brackets: '{}', items, layout }
}

/** Each use of an export of rowfold. */
export function importsIn(piece: Code): Imported[] {
  if (typeof piece === 'string') return []
  if (piece.kind === 'imported') return [piece]
  const parts = piece.kind === 'sequence' ? piece.parts : piece.items.map((item) => item.code)
  return parts.flatMap(importsIn)
}
