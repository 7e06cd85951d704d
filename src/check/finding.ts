import type { MappingError, Path } from '../error/errors.js'

/** Something that would fail on some row, or that rowfold cannot rule out. */
export interface Finding {
  readonly severity: 'error' | 'warning'
  /** The subject's key where it has one, and else its table's name or the start of its text. */
  readonly subject: string
  /** Where in the mapper's output, or which parameter. */
  readonly path: readonly (string | number)[]
  readonly column?: string
  readonly message: string
}

/** A finding that has no subject yet. */
export interface Problem {
  readonly severity: Finding['severity']
  /** What a row has to hold for it to show: a NULL, or a certain value. With neither, it does not depend on the row. */
  readonly needs?: 'null' | 'value' | undefined
  readonly path: Path
  readonly column?: string | undefined
  readonly message: string
}

/** The problems of an error of the mapper's, with all in its `also`. */
export function problemsOf(error: MappingError | undefined): Problem[] {
  const faults = error ? [error, ...error.also] : []
  return faults.map(({ path, column, message }) => ({ severity: 'error', path, column, message }))
}

/** Names for a message, each in quotes. */
export function quoted(names: readonly string[]): string {
  return names.map((name) => JSON.stringify(name)).join(', ')
}
