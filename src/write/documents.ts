// Writes a value as JSON, with the mapper's names as its keys.
import { copyError, type MappingError } from '../error/errors.js'
import { entryOf } from '../base/entry-of.js'
import { loosely } from '../base/suggest.js'
import { Refusal } from '../error/refusal.js'
import { ELEMENT } from '../error/place.js'
import { anonymousName } from '../text/composite.js'
import { flawsOf } from '../tree/flaws.js'
import type { Node } from '../tree/node.js'
import { childrenOf, containerOf } from '../tree/questions.js'
import { failing, faultAt, faulty, refuse } from './faults.js'
import { rootScope, type Cell, type Destination, type Scope, type Writer, type WriteState } from './writer.js'

/** Containers below this many are bound when they are first written, since a tree may have no end. */
const MOST_EAGER_LEVELS = 6

const SHADOWED = new Refusal(
  'one with a part that cannot be left out, since another would be read in its place',
  'use nullable there in place of ifMissing',
)

/** A cell of a document, in which nothing is left to the driver. */
type Text = string | null | undefined

/** A value's text, and its key if its mapper has one. */
export interface Item {
  readonly text: string
  readonly key: string | null | undefined
}

/** How a document is written. */
export interface Spelling {
  readonly form: 'json' | 'jsonb'
  /** With `'rows'`, a tuple is an object with the keys f1, f2 and so on, as `to_json` makes of `row(…)`. */
  readonly tuples?: 'rows' | undefined
}

/** The document writer of a mapper in an outer column. It is made once for each spelling, however deep the mapper recurs. */
export function documentOf(
  node: Node,
  spelling: Spelling,
  outerColumn: NonNullable<Scope['outerColumn']>,
  { state }: Scope,
): Document {
  const documents = entryOf(outerColumn.documents, node, () => new Map()) as Map<string, Document>
  const key = `${spelling.form} ${spelling.tuples}`
  const known = documents.get(key)
  if (known) return known
  const document = new Document(node, spelling, (destination) => rootScope(state, destination, outerColumn))
  documents.set(key, document)
  if (state.containers.length < MOST_EAGER_LEVELS) document.bind()
  return document
}

/** A mapper that is bound to the keys of a JSON object, the items of a JSON array, or a single value. */
export class Document {
  private writer: Writer | undefined
  private kind: ReturnType<typeof containerOf>
  /** The key or the index of each slot. */
  private readonly targets: (string | number | undefined)[] = []
  private keys: string[] = []
  private isNullable = false
  /** Pairs of slots in which, if the first is left out and the second is not, reading would still find the first. */
  private shadows: (readonly [number, number])[] = []
  private scope!: Scope

  constructor(
    private readonly node: Node,
    private readonly spelling: Spelling,
    private readonly scopeOf: (destination: Destination) => Scope,
  ) {}

  /** This is apart from the constructor, since binding a recursive mapper comes back to this same instance. */
  bind(): Writer {
    this.scope = this.scopeOf({ form: this.spelling.form, slotFor: (target, at) => this.slotFor(target, at) })
    const [flaw] = flawsOf(this.node)
    this.writer = flaw ? faulty(this.scope, flaw) : this.bindWellFormed(this.scope)
    return this.writer
  }

  private bindWellFormed(scope: Scope): Writer {
    this.kind = containerOf(this.node)
    this.isNullable = hasDefaultAtTop(this.node)
    const { faults, containers, bind } = scope.state
    const before = faults.length
    const writer = bind(this.node, scope)
    // These faults have whole paths. Writing will put the containers' part in front again, with its indexes.
    const depth = containers.flat().filter((step) => step !== ELEMENT).length
    const found = faults.slice(before).map((fault) => copyError(fault, { path: fault.path.slice(depth) }))
    this.keys = this.targets.map((target) => `${JSON.stringify(target)}:`)
    this.shadows = shadowsIn(this.targets)
    return found.length > 0 ? failing(found) : writer
  }

  /** After a fault, the text is of no use. */
  readonly write = (value: unknown, state: WriteState): Item => {
    const writer = this.writer ?? this.bind()
    const cells = new Array<Cell>(this.targets.length)
    const faultCount = state.faults.length
    writer.write(value, cells, state)
    const isShadowed = this.shadows.some(
      ([absent, other]) => cells[absent] === undefined && cells[other] !== undefined,
    )
    if (isShadowed && state.faults.length === faultCount)
      refuse(state, this.scope, 'a value that reads back', value, SHADOWED)
    return { text: this.textOf(cells, writer, value), key: writer.keyOf?.(cells) }
  }

  private textOf(cells: readonly Cell[], writer: Writer, value: unknown): string {
    const texts = cells as readonly Text[]
    if (!this.kind) return texts[0] ?? 'null'
    const isNull = this.isNullable && (cells.length > 0 ? writer.isNull(cells) : value === null)
    if (isNull) return 'null'
    return this.kind === 'array' ? this.arrayOf(texts) : this.objectOf(texts)
  }

  private arrayOf(texts: readonly Text[]): string {
    const items: Text[] = []
    for (const [slot, index] of this.targets.entries()) {
      if (texts[slot] !== undefined) items[index as number] = texts[slot]
    }
    const filled = Array.from(items, (item) => item ?? 'null')
    if (this.spelling.tuples !== 'rows') return `[${filled.join()}]`
    return `{${filled.map((item, index) => `"${anonymousName(index)}":${item}`).join()}}`
  }

  private objectOf(texts: readonly Text[]): string {
    let members = ''
    for (let slot = 0; slot < texts.length; slot++) {
      if (texts[slot] === undefined) continue
      if (members !== '') members += ','
      members += `${this.keys[slot]}${texts[slot]}`
    }
    return `{${members}}`
  }

  private slotFor(target: string | number | undefined, scope: Scope): ReturnType<Destination['slotFor']> {
    const wanted = { object: 'string', array: 'number', none: 'undefined' }[this.kind ?? 'none']
    if (typeof target !== wanted) return mixedUp(scope, this.kind)
    if (!this.targets.includes(target)) this.targets.push(target)
    return { index: this.targets.indexOf(target), name: undefined }
  }
}

// An item that is left out before a later one becomes `null`. A key that is left out is read from one that is like it.
function shadowsIn(targets: readonly (string | number | undefined)[]): [number, number][] {
  const names = targets.map((target) => (typeof target === 'string' ? loosely(target) : target))
  const shadows: [number, number][] = []
  for (const [slot, name] of names.entries()) {
    for (const [otherSlot, other] of names.entries()) {
      const isShadowed = typeof name === 'number' ? name < (other as number) : name === other
      if (isShadowed && slot !== otherSlot) shadows.push([slot, otherSlot])
    }
  }
  return shadows
}

function mixedUp(scope: Scope, kind: string | undefined): MappingError {
  const needs = kind === 'array' ? 'a position, and no name' : 'a name, and no position'
  const message = `a field that is written to a JSON ${kind} needs ${needs}; wrap a nested struct or tuple in field(json(...))`
  return faultAt(scope, undefined, { _tag: 'InvalidMapper', message })
}

function hasDefaultAtTop(node: Node): boolean {
  if (node._tag === 'default') return true
  if (node._tag === 'product' || node._tag === 'sum') return false
  return childrenOf(node).some(hasDefaultAtTop)
}
