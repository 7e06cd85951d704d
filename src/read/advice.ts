// Names the column type that would fit, where another has been tried.
import type { Family } from '../column/sql-types.js'
import { Refusal } from '../error/refusal.js'
import { parseComposite } from '../text/composite.js'
import { parseMultirange, parseRange } from '../text/range.js'
import { parseVector } from '../text/vector.js'

/** The column types to suggest for each family. */
export const TYPE_FOR: Partial<Record<Family, string>> = {
  integer: 'long or int',
  numeric: 'decimal or double',
  float: 'double',
  boolean: 'boolean',
  text: 'string',
  uuid: 'uuid',
  date: 'localDate',
  timestamp: 'timestamp',
  time: 'localTime',
  interval: 'interval',
  vector: 'vector',
  bytes: 'bytes',
  json: 'json(...)',
  array: 'array(...)',
  range: 'range(...)',
  multirange: 'multirange(...)',
  composite: 'composite(...)',
  other: 'string',
}

/** `(1,2)` may be a range too, but a composite far more often. */
const FORMS = [
  {
    name: 'composite',
    parse: parseComposite,
    refusal: new Refusal('a composite value', 'use composite(...), or make JSON of it with to_json'),
  },
  { name: 'range', parse: parseRange, refusal: new Refusal('text in the form of a range', 'use range(...)') },
  {
    name: 'multirange',
    parse: parseMultirange,
    refusal: new Refusal('text in the form of a multirange', 'use multirange(...)'),
  },
]

/** A better refusal for a cell of a type that is known only by id, if its text shows what that is. */
export function refusalByForm(text: string, expected: string): Refusal | undefined {
  // These are as likely an enum's label, an array and a vector.
  if (text === 'empty' || text === '{}' || parseVector(text)) return undefined
  const forms = FORMS.filter(({ parse }) => !(parse(text) instanceof Refusal))
  return forms.some(({ name }) => name === expected) ? undefined : forms[0]?.refusal
}
