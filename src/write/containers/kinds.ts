import type { Container } from '../../tree/node.js'
import type { Scope, Slot } from '../writer.js'
import { bindArray } from './array.js'
import { bindComposite } from './composite.js'
import { unprintable, type BindContainer, type Print } from './items.js'
import { bindJson, bindRecord } from './json.js'
import { bindMultirange, bindRange } from './range.js'

const WRITERS: Record<Container['_tag'], BindContainer> = {
  json: bindJson,
  array: bindArray,
  record: bindRecord,
  range: bindRange,
  multirange: bindMultirange,
  composite: bindComposite,
}

/** The writer of a container's cell. */
export function bindContainer({ _tag, inner }: Container, slot: Slot, scope: Scope): Print {
  const type = slot.column?.type
  if (type?.family === 'vector') return unprintable(scope, `${_tag} cannot write a ${type.name}; use vector`)
  const outerColumn = scope.outerColumn ?? { name: slot.name, documents: new Map() }
  return WRITERS[_tag](inner, slot, { ...scope, outerColumn })
}
