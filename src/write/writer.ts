// The terms of writing. A node is bound once to a destination, and its `Writer` then turns values into cells.
import type { DriverValue, TargetColumn } from '../column/column-type.js'
import type { MappingError, Path } from '../error/errors.js'
import type { Progress } from '../error/place.js'
import type { Node } from '../tree/node.js'

/** Exact text, `null` for NULL, or `undefined` where nothing is written. Only a parameter is left to the driver. */
export type Cell = string | DriverValue | null | undefined

/** The place of one cell in a row. */
export interface Slot {
  readonly index: number
  /** The table's column, where the cell goes to one. */
  readonly column?: TargetColumn | undefined
  readonly name: string | undefined
  /** Why nothing may be written to it. */
  readonly flaw?: string | undefined
}

/** What a row is written to: a table, parameters, a JSON document or an array's element. */
export interface Destination {
  /** Cells are text for SQL, or parts of a `json` or `jsonb` document. */
  readonly form: 'sql' | 'json' | 'jsonb'
  /** The slot for a field with this name or position, or why there is none. */
  readonly slotFor: (target: string | number | undefined, scope: Scope) => Slot | MappingError
  /** How many composites and ranges its text goes into, and how many dimensions of one array. */
  readonly level?: number | undefined
  readonly dimension?: number | undefined
}

/** How the properties at the top of a value are written. */
export interface Policy {
  /**
   * In a `row` each property must be there. `changes` and `where` leave out what is `undefined`. In all but a row,
   * a property that cannot be written is at fault only when it is used.
   */
  readonly mode: 'row' | 'changes' | 'where' | 'params'
  readonly generated: readonly string[]
  readonly optional: readonly string[]
}

/** What all the nodes of one binding share. */
export interface BindState {
  /** It is passed in to avoid an import cycle. */
  readonly bind: (node: Node, scope: Scope) => Writer
  readonly faults: MappingError[]
  /** The path to each container that is being bound, outermost first. */
  readonly containers: Path[]
}

/** What the nodes around a node tell it. */
export interface Scope {
  readonly state: BindState
  readonly destination: Destination
  /** Where in the value, counted from the row or from the container that the node is in. */
  readonly path: Path
  readonly prefix: string
  readonly propertyKey: string | number | undefined
  readonly explicit: string | number | undefined
  readonly keyedBy: readonly string[] | undefined
  /** It applies to the value's own properties, and is `undefined` inside them. */
  readonly policy: Policy | undefined
  /** The cells are compared with the table's, in the `where` of a patch. */
  readonly isCondition: boolean
  /** The node brings some of the properties of a larger product. For `construct`, they may be behind getters. */
  readonly partOf: 'object' | 'instance' | undefined
  /** The table's column that the node's container is in, with what has been bound inside it. */
  readonly outerColumn:
    { readonly name: string | undefined; readonly documents: Map<Node, unknown> } | undefined
}

/** Text that only the server can tell the stored form of. */
export interface RenderingCheck {
  readonly cast: string
  readonly text: string
  readonly fault: () => MappingError
}

/** The state of writing one value after another. */
export interface WriteState extends Progress {
  readonly checks: RenderingCheck[]
  /** While a sum tries a variant: what that would lose of the value, as a total of the ranks in `LOSS`. */
  losses: number | undefined
  /** In a `where`: the slots in which NULL reads as the given value too. */
  readonly orNull: number[]
}

/** Puts a value's cells into a row, and reports its faults. It must not throw. */
export type Write = (value: unknown, cells: Cell[], state: WriteState) => void

/** A node that has been matched to its slots. */
export interface Writer {
  readonly write: Write
  readonly slots: readonly number[]
  /** Whether reading these cells would make `withDefault` stand in. */
  readonly isNull: (cells: readonly Cell[]) => boolean
  /** What identifies a keyed value, or `null` where its key is NULL. */
  readonly keyOf?: ((cells: readonly Cell[]) => string | null | undefined) | undefined
  /** The slots of each property. */
  readonly properties?: ReadonlyMap<string, readonly number[]> | undefined
  /** Of a sum: its tag, and the slots that only some of its variants have. They change together or not at all. */
  readonly variantSlots?: readonly number[] | undefined
  /** It has a container, so that writing it may take long. */
  readonly isDeep: boolean
}

/** The state before the first value. */
export function startWriting(): WriteState {
  return { row: 0, containers: [], indexes: [], faults: [], checks: [], losses: undefined, orNull: [] }
}

/** A writer that has no slots. */
export function slotless(write: Write): Writer {
  return { write, slots: [], isNull: () => true, isDeep: false }
}

/** Notes how far writing has come. The function that it gives takes back what was done to these slots since. */
export function checkpoint(slots: readonly number[], cells: Cell[], state: WriteState): () => MappingError[] {
  const { faults, checks, orNull, losses } = state
  const faultCount = faults.length
  const checkCount = checks.length
  const nullCount = orNull.length
  return () => {
    for (const slot of slots) cells[slot] = undefined
    checks.length = checkCount
    orNull.length = nullCount
    state.losses = losses
    return faults.splice(faultCount)
  }
}

/** The scope at the top of a row or of a document. */
export function rootScope(
  state: BindState,
  destination: Destination,
  outerColumn: Scope['outerColumn'],
): Scope {
  const none = {
    propertyKey: undefined,
    explicit: undefined,
    keyedBy: undefined,
    policy: undefined,
    partOf: undefined,
  }
  return { state, destination, outerColumn, path: [], prefix: '', isCondition: false, ...none }
}
