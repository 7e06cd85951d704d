// Defines each enum and each composite once, before whatever uses it.
import { entryOf } from '../../base/entry-of.js'
import type { SchemaType } from '../../catalog/schema-types.js'
import { call, code, imported } from './code.js'
import { MAY_BE_NULL, type Facts } from './facts.js'
import { byName, pascalCase, type Namespace, type Wish } from './names.js'
import type { Overrides } from './overrides.js'
import { WIDTH, type Block } from './print.js'
import { propertiesOf, rowBlocks } from './products.js'
import { columnOf, type Chooser } from './readers.js'
import type { Reader } from './scalars.js'
import { docComment, stringLiteral } from './text.js'

/** What the flags say of the output. */
export interface Style {
  readonly schema: string
  readonly overrides: Overrides
  readonly asClasses: boolean
}

/** The definitions that a module has needed so far. */
export class Definitions implements Chooser {
  readonly blocks: Block[] = []
  readonly overrides: Overrides
  private readonly names: Map<SchemaType, string>
  private readonly readers = new Map<SchemaType, Reader>()

  /** It takes the types' names from `exports` at once, so they do not depend on the order of use. */
  constructor(
    readonly facts: Facts,
    private readonly exports: Namespace,
    private readonly style: Style,
  ) {
    this.overrides = style.overrides
    const isForeign = ({ schema }: SchemaType): number => Number(schema !== style.schema)
    const types = [...facts.types.values()]
      .filter(({ kind }) => kind === 'enum' || kind === 'composite')
      .sort(
        (a, b) =>
          isForeign(a) - isForeign(b) || byName(a, b) || byName({ name: a.schema }, { name: b.schema }),
      )
    const names = exports.claimAll(types.map((type) => wishOf(type, style.schema)))
    this.names = new Map(types.map((type, index) => [type, names[index] as string]))
  }

  /** Defines these types, used or not, in the order of their names. */
  include(ids: readonly number[]): void {
    for (const type of this.names.keys()) if (ids.includes(type.id)) this.defined(type)
  }

  readonly defined = (type: SchemaType): Reader =>
    entryOf(this.readers, type, () => {
      const name = this.names.get(type) as string
      return type.kind === 'enum' ? this.defineEnum(type, name) : this.defineComposite(type, name)
    })

  private defineEnum({ labels, comment }: SchemaType, name: string): Reader {
    const reader = labels.length > 0 ? call('literal', ...labels.map(stringLiteral)) : imported('string')
    const definition = { code: code`export const ${name} = ${reader}`, comments: docComment(comment) }
    this.blocks.push([definition, { code: unionType(name, labels) }])
    return { code: name, type: name }
  }

  // Any attribute can be NULL, even in the row of a table, whose constraints do not hold for a value of its type.
  private defineComposite({ relationId, comment }: SchemaType, name: string): Reader {
    const { asClasses } = this.style
    const attributes = this.facts.relations.get(relationId)?.columns ?? []
    const columns = attributes.map((attribute) => {
      const origin = { tableId: relationId, name: attribute.name }
      return columnOf({ ...attribute, nullness: MAY_BE_NULL, origin }, this)
    })
    const mapper = asClasses ? this.exports.claim(`${name}Mapper`) : name
    this.blocks.push(
      ...rowBlocks({ type: name, mapper }, propertiesOf(columns, asClasses), asClasses, comment),
    )
    return { code: call('composite', mapper), type: name }
  }
}

function unionType(name: string, labels: readonly string[]): string {
  const members = labels.length > 0 ? labels.map(stringLiteral) : ['string']
  const line = `export type ${name} = ${members.join(' | ')}`
  return line.length <= WIDTH ? line : [`export type ${name} =`, ...members].join('\n  | ')
}

function wishOf({ name: source, schema, kind, isRowOfTable }: SchemaType, ownSchema: string): Wish {
  const name = pascalCase(source, 'Unnamed') + (isRowOfTable ? 'Value' : '')
  const withKind = name + (kind === 'enum' ? 'Enum' : 'Type')
  return { source, name, otherwise: schema === ownSchema ? withKind : pascalCase(schema, '') + name }
}
