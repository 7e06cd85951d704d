// Tells when two expressions are the same, as one in `where` and one in the select list.
import { entryOf } from '../../base/entry-of.js'
import { ParameterKind } from './codes.js'
import { variableOf, type Level, type Scope } from './scope.js'
import { TreeNode } from './tree.js'

/** Fields that say only how an expression was written. */
const SPELLING = /location$|format$|^list_(start|end)$/

/** What an expression is, however it was written. */
export interface Identity {
  /** Is equal for equal expressions. All subqueries have one key. */
  readonly key: string
  /** Whatever has this key has the same value throughout one row. */
  readonly isRepeatable: boolean
}

const identities = new WeakMap<TreeNode, Identity>()

const depthOf = ({ outer }: Level): number => (outer ? depthOf(outer.level) + 1 : 0)

/** The identity of an expression. */
export function identityOf(node: TreeNode, scope: Scope): Identity {
  return entryOf(identities, node, () => {
    if (node.tag === 'SUBLINK') return { key: node.tag, isRepeatable: false }
    return node.tag === 'VAR' ? variableIdentity(node, scope) : compoundIdentity(node, scope)
  })
}

function variableIdentity(node: TreeNode, from: Scope): Identity {
  const { scope, source, column, version, standsFor } = variableOf(node, from)
  if (standsFor) return identityOf(standsFor, scope)
  return { key: [node.tag, depthOf(scope.level), source, column, version].join(' '), isRepeatable: true }
}

function compoundIdentity(node: TreeNode, scope: Scope): Identity {
  const keyOf = (item: unknown): string => {
    if (item instanceof TreeNode) return identityOf(item, scope).key
    return Array.isArray(item) ? `(${item.map(keyOf).join(' ')})` : String(item)
  }
  const fields = [...node.fields].filter(([name]) => !SPELLING.test(name)).map(([, item]) => keyOf(item))
  const isRepeatable =
    !variesByItself(node, scope) && node.children().every((child) => identityOf(child, scope).isRepeatable)
  return { key: `{${node.tag} ${fields.join(' ')}}`, isRepeatable }
}

function variesByItself(node: TreeNode, { level }: Scope): boolean {
  if (node.tag === 'CASETESTEXPR') return true
  if (node.tag === 'PARAM') return node.number('paramkind') !== ParameterKind.external
  return returnsSet(node) || level.setting.catalog.functionOf(node)?.isVolatile === true
}

/** Whether a node calls a set-returning function. */
export function returnsSet(node: TreeNode): boolean {
  if (node.tag === 'FUNCEXPR') return node.flag('funcretset')
  return node.tag === 'OPEXPR' && node.flag('opretset')
}
