// Writes an array, for SQL or as JSON.
import { replaceEach } from '../../base/replace.js'
import type { TargetColumn } from '../../column/column-type.js'
import type { Path } from '../../error/errors.js'
import { ELEMENT } from '../../error/place.js'
import { Refusal, WRONG_KIND } from '../../error/refusal.js'
import { quoteElement } from '../../text/array.js'
import type { Node } from '../../tree/node.js'
import { containerOf, isArrayField } from '../../tree/questions.js'
import { documentOf, type Document } from '../documents.js'
import type { Slot, WriteState } from '../writer.js'
import {
  bindInside,
  cellWriter,
  unprintable,
  writeEach,
  type ContainerScope,
  type Print,
  type WriteItem,
} from './items.js'
import { bindJsonArray } from './json.js'

const RAGGED = new Refusal(
  'an array whose inner arrays are empty, null or of different lengths',
  'a SQL array cannot hold that, so use a JSON column',
)
const MOST_DIMENSIONS = 6

/** The writer of `array(inner)`. */
export function bindArray(inner: Node, slot: Slot, scope: ContainerScope): Print {
  const { column } = slot
  if (scope.destination.form !== 'sql' || column?.type.family === 'json')
    return bindJsonArray(inner, slot, scope)
  const path = [...scope.path, ELEMENT]
  return bindInside(scope, path, () => sqlArray(inner, column, path, scope))
}

function sqlArray(inner: Node, column: TargetColumn | undefined, path: Path, scope: ContainerScope): Print {
  const element = column?.element
  const { level, dimension: outerDimension = 0 } = scope.destination
  const dimension = outerDimension + 1
  if ((column && !element) || dimension > MOST_DIMENSIONS)
    return unprintable(
      { ...scope, path: [] },
      'array has more dimensions here than the column can hold; remove one, or use a JSON column',
    )
  const isJson = element?.type.family === 'json'
  const isDimension = isArrayField(inner) && !isJson && !element?.element
  const form = element?.type.name === 'json' ? 'json' : 'jsonb'
  const write = containerOf(inner)
    ? jsonElement(documentOf(inner, { form }, scope.outerColumn, scope))
    : plainElement(
        cellWriter(inner, isDimension ? column : element, { level, dimension }, scope),
        isDimension,
      )

  return (value, state) => {
    const faultCount = state.faults.length
    const texts = Array.isArray(value) ? writeEach(value, undefined, write, path, state) : WRONG_KIND
    if (texts instanceof Refusal) return texts
    if (isDimension && state.faults.length === faultCount && !areAlike(texts)) return RAGGED
    return `{${texts.join(element?.delimiter ?? ',')}}`
  }
}

function jsonElement(document: Document): WriteItem {
  return (value, state) => {
    const { text, key } = document.write(value, state)
    return { text: text === 'null' ? 'NULL' : quoteElement(text), key }
  }
}

function plainElement(
  write: (value: unknown, state: WriteState) => string | null,
  isDimension: boolean,
): WriteItem {
  return (value, state) => {
    const text = write(value, state)
    if (text === null) return { text: 'NULL', key: undefined }
    return { text: isDimension ? text : quoteElement(text), key: undefined }
  }
}

/** Whether the texts of inner arrays have one shape, which is not empty. */
function areAlike(texts: readonly string[]): boolean {
  // With a dot for each element, only braces and delimiters are left to differ.
  const shapes = texts
    .map((text) => replaceEach(text, /\\[^]/g, () => ''))
    .map((unescaped) => replaceEach(unescaped, /"[^"]*"|NULL/g, () => '.'))
  return shapes.every((shape) => shape === shapes[0] && shape.startsWith('{') && shape !== '{}')
}
