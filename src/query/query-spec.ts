// What a query value is made of: its text, its named parameters and its mapper.
import { isOfOtherCopy, twoCopies } from '../base/copies.js'
import { describeArgument, isPlainObject } from '../base/kinds.js'
import { closestTo } from '../base/suggest.js'
import type { MappingError } from '../error/errors.js'
import { errorOfColumns } from '../error/place.js'
import { cellTypeOf } from '../mapper/cell-reader.js'
import { innerNode } from '../mapper/containers.js'
import { isMapper, nodeOf } from '../mapper/mapper.js'
import { numberParameters } from '../text/named-parameters.js'
import { flawAt, flawsOf } from '../tree/flaws.js'
import { invalid, type Node } from '../tree/node.js'
import { propertiesOf } from '../tree/questions.js'
import { ExactParam, namedParams } from '../write/params.js'

/** The method of `Database` that runs a query value. */
export type QueryMethod =
  'queryForList' | 'queryForObject' | 'queryForOption' | 'queryForStream' | 'update' | 'batchUpdate'

/** A query's text and parameters, once they have been read. */
export interface Compiled {
  /** The text as it is sent, with `$1`, `$2`. */
  readonly text: string
  /** The name of each parameter, in the order of their numbers. */
  readonly names: readonly string[]
  /** A mapper that has a property for each of them. */
  readonly parameters: Node
  /** Why the query cannot run, whatever the database holds. The result's mapper has flaws of its own. */
  readonly flaw: MappingError | undefined
}

/** The parts of a query value. */
export class QuerySpec {
  #compiled: Compiled | undefined

  /** `mapper` is absent for the two methods that read no rows. */
  constructor(
    readonly method: QueryMethod,
    readonly source: string,
    private readonly parameters: unknown,
    readonly mapper?: unknown,
  ) {}

  /** It is made on first use, since a class's decorators may run after the query is defined. */
  get compiled(): Compiled {
    return (this.#compiled ??= compile(this.source, this.parameters))
  }

  /** The values of `$1`, `$2`. A fault takes the place of one, and so fails the call before it is sent. */
  valuesOf(given: unknown): ExactParam[] {
    const { names, parameters, flaw } = this.compiled
    if (flaw) return [new ExactParam(flaw)]
    return names.length === 0 ? [] : namedParams(parameters, names, given ?? {})
  }
}

const specs = new WeakMap<object, QuerySpec>()

/** Notes what a query value is made of. */
export function rememberQuery(query: object, spec: QuerySpec): void {
  specs.set(query, spec)
}

/** The parts of a query value, or `undefined` for anything else. */
export function specOfQuery(value: unknown): QuerySpec | undefined {
  return specs.get(value as object)
}

function compile(source: unknown, given: unknown): Compiled {
  const parameters = nodeOfParameters(given)
  if (typeof source !== 'string') {
    const flaw = flawAt([], `a query takes its text first, got ${describeArgument(source)}`)
    return { text: '', names: [], parameters, flaw }
  }
  const { text, names, positional } = numberParameters(source)
  const flaw = positional
    ? flawAt(
        [],
        `the text has ${positional}, but a query's parameters have names; write :name, as in where id = :id`,
      )
    : (errorOfColumns(flawsOf(parameters)) ??
      errorOfColumns(mismatchesIn(names, propertiesOf(parameters), !isMapper(given))))
  return { text, names, parameters, flaw }
}

function nodeOfParameters(given: unknown): Node {
  if (isMapper(given)) return nodeOf(given)
  if (isOfOtherCopy(given)) return invalid(twoCopies(given))
  if (!isPlainObject(given) || cellTypeOf(given))
    return invalid('after its text a query takes its parameters, as in { id: long }, or {} for none')
  const parts = Object.entries(given).map(([key, type]) => ({ key, node: innerNode(type) }))
  return { _tag: 'product', output: { _tag: 'object' }, parts }
}

/** A mapper may have properties that the text does not use, but an entry of a record is there only for the text. */
function mismatchesIn(
  used: readonly string[],
  declared: readonly string[],
  mustUseAll: boolean,
): MappingError[] {
  const unknown = used.filter((name) => !declared.includes(name))
  const meant = unknown.map((name) => closestTo(name, declared))
  const unused = declared.filter((name) => mustUseAll && !used.includes(name) && !meant.includes(name))
  const adviceOn = (name: string, index: number): string =>
    meant[index] === undefined
      ? `add it, as in { ${name}: string }, or put a space after a colon that is not meant as one`
      : `did you mean :${meant[index]}?`
  return [
    ...unknown.map((name, index) =>
      flawAt([name], `the text has :${name}, which the parameters lack; ${adviceOn(name, index)}`),
    ),
    ...unused.map((name) =>
      flawAt([name], `the text does not use the parameter ${name}; write :${name} there, or remove it`),
    ),
  ]
}
