// Small enough for V8's ordinary heap. A larger array is mapped from the system anew each time that it grows.
const CHUNK = 8192

/** A list of unknown length. It grows in chunks, which are joined once. */
export class ChunkedArray<A> {
  private full: A[][] | undefined
  private last: A[] = []
  private filled = 0

  get length(): number {
    return (this.full?.length ?? 0) * CHUNK + this.filled
  }

  add(value: A): void {
    if (this.filled >= CHUNK && this.filled === this.last.length) {
      this.full ??= []
      this.full.push(this.last)
      this.last = new Array<A>(CHUNK)
      this.filled = 0
    }
    this.last[this.filled++] = value
  }

  /** Gives all that was added, and starts again empty. */
  take(): A[] {
    const { full, last, filled } = this
    this.full = undefined
    this.last = []
    this.filled = 0
    if (last.length > filled) last.length = filled
    return full ? ([] as A[]).concat(...full, last) : last
  }
}
