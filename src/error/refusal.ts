import type { Path } from './errors.js'

/** Why a value does not fit. Its words never quote the value. */
export class Refusal {
  constructor(
    /** What the cell holds, as in "a fraction". Where it is absent, the value's kind says enough. */
    readonly found?: string,
    readonly advice?: string,
  ) {}
}

/** The value is of another kind altogether. */
export const WRONG_KIND = new Refusal()

/** One thing that a validator found wrong inside a value. */
export interface Issue {
  readonly path: Path
  readonly expected: string
  readonly value: unknown
  readonly advice?: string | undefined
  /** The validator's own message, which may quote the value. */
  readonly cause?: unknown
}

/** A refusal of some parts of a value. */
export class Issues extends Refusal {
  constructor(readonly issues: readonly Issue[]) {
    super()
  }
}

/** A refusal because the caller's own code threw. */
export class Thrown extends Refusal {
  constructor(
    /** Starts the message, as in "the parser threw on". */
    readonly what: string,
    readonly cause: unknown,
  ) {
    super()
  }
}

/** A refusal because the column type itself is ill-formed. */
export class Flaw extends Refusal {
  constructor(readonly message: string) {
    super()
  }
}
