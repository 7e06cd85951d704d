/** V8 makes a slice of at least this length a view of its source, and copies a shorter one. */
export const SHORTEST_VIEW = 13

/** A copy of a slice. V8 makes a slice a view of its whole source, which then cannot be collected. */
export function detached(slice: string): string {
  return slice.length < SHORTEST_VIEW ? slice : ` ${slice}`.slice(1)
}

/** Whether text reads the same in every encoding of the server. */
export function isAscii(text: string): boolean {
  return !/[\u0080-\uffff]/.test(text)
}

/** Whether the server can store text as it is: it has no NUL, and no half of a surrogate pair. */
export function isStorable(text: string): boolean {
  return text.isWellFormed() && !text.includes('\0')
}
