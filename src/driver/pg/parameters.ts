// A prepared statement keeps the types that its parameters had at first. After a migration the server reads a value as
// the old type, and casts it to the new one with no error: '007' becomes '7', and a time becomes midnight.
import { sqlTypeOf } from '../../column/sql-types.js'
import type { Values } from './internals.js'

/** Whether a value's text comes through a type unchanged, so that it does not matter if the type is outdated. */
type Test = (text: string) => boolean

const always: Test = () => true
const never: Test = () => false

function matching(pattern: RegExp): Test {
  return (text) => pattern.test(text)
}

const isWhole = matching(/^(?:0|-?[1-9]\d*)$/)

const BY_TYPE: Partial<Record<string, Test>> = {
  text: always,
  varchar: always,
  int2: isWhole,
  int4: isWhole,
  int8: isWhole,
  numeric: isWhole,
  bool: matching(/^(?:true|false)$/),
  uuid: matching(/^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/),
  date: matching(/^\d{4}-\d\d-\d\d$/),
}

function testOf(typeId: number): Test {
  const { name, element } = sqlTypeOf(typeId)
  const test = BY_TYPE[element?.name ?? name] ?? never
  if (!element || test === always) return test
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
