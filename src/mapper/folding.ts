// The combinators that fold a join's rows into parents and children.
import { mapperOf, nodeOf, refusing, type Mapper, type Modifier } from './mapper.js'

/**
 * Names the properties that identify an object. Rows with equal keys give one object, filled from the first.
 *
 * @example
 * const Track = pipe(struct({ id: field(int), name: field(string) }), keyedBy('id'))
 */
export function keyedBy(...properties: [string, ...string[]]): Modifier {
  const areNames = properties.length > 0 && properties.every((property) => typeof property === 'string')
  if (!areNames) return refusing("keyedBy takes the names of properties, as in keyedBy('id')")
  return (mapper) => mapperOf({ _tag: 'keyed', properties, inner: nodeOf(mapper) })
}

/**
 * Folds a join's rows into a list in the enclosing keyed mapper. A child with a NULL key is left out.
 *
 * @example
 * pipe(struct({ id: field(int), tracks: many(prefixed('track_')(Track)) }), keyedBy('id'))
 */
export function many<A>(child: Mapper<A>): Mapper<A[]> {
  return mapperOf({ _tag: 'many', inner: nodeOf(child) })
}
