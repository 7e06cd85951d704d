// A prepared statement keeps the types that its parameters had at first. After a migration the server reads a value as
// the old type, and casts it to the new one with no error: '007' becomes '7', and a time becomes midnight.
import { CANONICAL_FORMS, WHOLE_NUMBER } from '../../column/canonical-forms.js'
import { sqlTypeOf } from '../../column/sql-types.js'
import type { Values } from './internals.js'

/** Whether a value's text comes through a type unchanged, so that it does not matter if the type is outdated. */
type Test = (text: string) => boolean

const always: Test = () => true

const FORMS: typeof CANONICAL_FORMS = { ...CANONICAL_FORMS, numeric: WHOLE_NUMBER }

function testOf(typeId: number): Test {
  const type = sqlTypeOf(typeId)
  const { name } = type.element ?? type
  if (name === 'text' || name === 'varchar') return always
  const form = FORMS[name]
  const test: Test = (text) => form?.test(text) ?? false
  if (!type.element) return test
  return (text) => text === '{}' || text.slice(1, -1).replaceAll('"', '').split(',').every(test)
}

/** The numbers of the parameters whose type the server infers, since the text has them without a cast. */
function inferredIn(text: string): Set<number> {
  return new Set(Array.from(text.matchAll(/\$(\d+)(?!\d|\s*::)/g), ([, number]) => Number(number)))
}

/** Tells whether a statement that was prepared with these types may take some values, whatever has been migrated since. */
export function valuesTest(text: string, typeIds: readonly number[]): (values: Values) => boolean {
  const inferred = inferredIn(text)
  const tests = typeIds.map((id, index) => (inferred.has(index + 1) ? testOf(id) : always))
  return (values) => values.every((value, index) => value === null || tests[index]?.(value))
}
