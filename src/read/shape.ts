// What a builder is asked to make.
import type { Output, Part } from '../tree/node.js'
import type { FAILED, ReadState } from './bound.js'

/** Reports the faults of building an instance. An index is that of a part, or -1 for the constructor. */
export interface InstanceFaults {
  readonly threw: (index: number, cause: unknown, state: ReadState) => typeof FAILED
  /** Is asked when a setter returns another object. If that is a copy with the value, it reports so. */
  readonly lostValue: (
    index: number,
    instance: object,
    value: unknown,
    returned: object,
    state: ReadState,
  ) => boolean
}

/** A product's output, with the parts that fill it. */
export interface Shape {
  readonly output: Output
  readonly parts: readonly Part[]
  readonly faults?: InstanceFaults | undefined
}
