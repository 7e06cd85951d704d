// What has been learnt of the catalog so far. It loads only what the trees refer to.
import { entryOf } from '../../base/entry-of.js'
import {
  functionDefinitions,
  relationDefinitions,
  typeDefinitions,
  type FunctionDefinition,
  type RelationDefinition,
  type TypeDefinition,
} from '../../catalog/definitions.js'
import type { QueryFailed } from '../../error/errors.js'
import type { Context } from '../../session/session.js'
import { Type } from './codes.js'
import { allNodes, parseTree, UnknownTree, type TreeNode } from './tree.js'

/** For each kind of call, the field that has its function. */
const FUNCTION_FIELDS = new Map([
  ['FUNCEXPR', 'funcid'],
  ['OPEXPR', 'opfuncid'],
  ['DISTINCTEXPR', 'opfuncid'],
  ['SCALARARRAYOPEXPR', 'opfuncid'],
  ['AGGREF', 'aggfnoid'],
  ['WINDOWFUNC', 'winfnoid'],
])

/** An expression has its type in one of these fields, unless its tag implies the type. */
const TYPE_FIELDS =
  `vartype consttype paramtype funcresulttype opresulttype aggtype wintype resulttype casetype
  coalescetype minmaxtype array_typeid row_typeid refrestype typeId`.split(/\s+/)

const BOOLEAN_TAGS = ['BOOLEXPR', 'NULLTEST', 'BOOLEANTEST', 'SCALARARRAYOPEXPR', 'ROWCOMPAREEXPR']

/** The type of an expression, where its own node says it. */
export function declaredType(node: TreeNode): number | undefined {
  if (BOOLEAN_TAGS.includes(node.tag)) return Type.bool
  if (node.tag === 'GROUPINGFUNC') return Type.int4
  if (node.tag === 'SQLVALUEFUNCTION') return node.number('type')
  const field = TYPE_FIELDS.find((name) => node.has(name))
  return field === undefined ? undefined : node.number(field)
}

function functionIdOf(node: TreeNode): number | undefined {
  const field = FUNCTION_FIELDS.get(node.tag)
  return field === undefined ? undefined : node.number(field)
}

const relationIdOf = (node: TreeNode): number | undefined =>
  node.has('rtekind') && node.has('relid') ? node.number('relid') : undefined

type Ids = readonly (number | undefined)[]

/** Definitions of one kind, by id. */
class Definitions<A extends { readonly id: number }> {
  private readonly known = new Map<number, A>()

  constructor(private readonly fetch: (context: Context, ids: number[]) => Promise<A[] | QueryFailed>) {}

  get(id: number | undefined): A | undefined {
    return id === undefined ? undefined : this.known.get(id)
  }

  /** Loads those that are not known yet. */
  async load(context: Context, ids: Ids): Promise<QueryFailed | undefined> {
    const missing = ids.filter((id): id is number => !!id && !this.known.has(id))
    const found = missing.length === 0 ? [] : await this.fetch(context, [...new Set(missing)])
    if ('_tag' in found) return found
    for (const definition of found) this.known.set(definition.id, definition)
    return undefined
  }
}

/** The definitions of one database. */
export class Catalog {
  readonly relations = new Definitions<RelationDefinition>(relationDefinitions)
  readonly types = new Definitions<TypeDefinition>(typeDefinitions)
  private readonly functions = new Definitions<FunctionDefinition>(functionDefinitions)
  private readonly trees = new Map<string, TreeNode>()
  /** The relations of which all is loaded that they refer to. */
  private readonly complete = new Set<number>()

  /** `isUtf8` says how the text constants in trees are encoded. */
  constructor(readonly isUtf8: boolean) {}

  /** The function that a node calls, if it is a call. */
  functionOf(node: TreeNode): FunctionDefinition | undefined {
    return this.functions.get(functionIdOf(node))
  }

  /** The type itself, or the one that a domain is over. */
  baseOf(typeId: number | undefined): number | undefined {
    return this.types.get(typeId)?.baseId ?? typeId
  }

  isJson(typeId: number | undefined): boolean {
    const baseId = this.baseOf(typeId)
    return baseId === Type.json || baseId === Type.jsonb
  }

  /** A tree of a definition, parsed once. */
  parsed(tree: string): TreeNode {
    return entryOf(this.trees, tree, () => parseTree(tree))
  }

  /** Loads all that these trees and relations refer to, also through views. */
  async load(context: Context, trees: readonly TreeNode[], ids: Ids): Promise<QueryFailed | undefined> {
    let nodes = trees.flatMap((tree) => allNodes(tree))
    const reached = new Set<number>()
    const isNew = (id: number | undefined): id is number => !!id && !reached.has(id) && !this.complete.has(id)

    // One request brings the views behind a view as well, so later rounds mostly send nothing.
    let wanted = [...ids, ...nodes.map(relationIdOf)].filter(isNew)
    while (wanted.length > 0) {
      const failure = await this.relations.load(context, wanted)
      if (failure) return failure
      for (const id of wanted) reached.add(id)
      const inViews = [...new Set(wanted)].flatMap((id) => this.nodesOfView(id))
      nodes = nodes.concat(inViews)
      wanted = inViews.map(relationIdOf).filter(isNew)
    }

    const columns = [...reached].flatMap((id) => this.relations.get(id)?.columns ?? [])
    const typeIds = [...nodes.map(declaredType), ...columns.map(({ typeId }) => typeId)]
    const failure =
      (await this.functions.load(context, nodes.map(functionIdOf))) ??
      (await this.types.load(context, typeIds))
    if (!failure) for (const id of reached) this.complete.add(id)
    return failure
  }

  private nodesOfView(id: number): TreeNode[] {
    const tree = this.relations.get(id)?.tree
    try {
      return tree ? allNodes(this.parsed(tree)) : []
    } catch (error) {
      // This view must not spoil the others. Its own analysis meets the error again.
      if (isBeyondAnalysis(error)) return []
      throw error
    }
  }
}

/** Whether an error says that a tree is not understood, or is too deep for the stack. */
export function isBeyondAnalysis(error: unknown): error is Error {
  return error instanceof UnknownTree || error instanceof RangeError
}
