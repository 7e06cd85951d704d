import type { Container } from '../../tree/node.js'
import { bindArray } from './array.js'
import type { BindContainer } from './cells.js'
import { bindComposite } from './composite.js'
import { bindJson } from './json.js'
import { bindMultirange, bindRange } from './range.js'
import { bindRecord } from './record.js'

/**
 * How each kind of container is read. Each reader calls that of its elements directly, since a recursive mapper has
 * all those calls on the stack for each level of a document.
 */
export const READERS: Record<Container['_tag'], BindContainer> = {
  json: bindJson,
  array: bindArray,
  record: bindRecord,
  range: bindRange,
  multirange: bindMultirange,
  composite: bindComposite,
}
