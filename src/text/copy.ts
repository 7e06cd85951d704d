// The text format of `COPY`. It is written as bytes, so that a row's many short strings are garbage at once.
import { Buffer } from 'node:buffer'

const [TAB, NEWLINE, SPACE, BACKSLASH, UPPER_N, LAST_ASCII] = [0x09, 0x0a, 0x20, 0x5c, 0x4e, 0x7f]
const ESCAPES: Partial<Record<string, string>> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' }
/** UTF-8 takes at most this for one UTF-16 code unit, and an escape takes less. */
const MOST_BYTES_IN_CODE = 3

/** Rows for `copy … from stdin`, in UTF-8. */
export class CopyData {
  private buffer: Buffer
  private length = 0

  /** `positions` picks the cells of each row. It takes over the memory of `spent`, since fresh memory is slow to fill. */
  constructor(
    readonly positions: readonly number[],
    spent?: CopyData,
  ) {
    this.buffer = spent?.buffer ?? Buffer.alloc(0)
  }

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length)
  }

  /** Adds a row whose cells are text or `null`. */
  add(row: readonly unknown[]): void {
    for (const position of this.positions) {
      const cell = row[position] as string | null
      this.reserve(((cell?.length ?? 0) + 1) * MOST_BYTES_IN_CODE)
      this.length = writeCell(cell, this.buffer, this.length)
      this.buffer[this.length++] = TAB
    }
    this.buffer[this.length - 1] = NEWLINE
  }

  private reserve(count: number): void {
    const { buffer, length } = this
    if (length + count <= buffer.length) return
    this.buffer = Buffer.allocUnsafe(length * 4 + count)
    buffer.copy(this.buffer, 0, 0, length)
  }
}

/** Gives the position after the cell. */
function writeCell(cell: string | null, buffer: Buffer, start: number): number {
  if (cell === null) {
    buffer[start] = BACKSLASH
    buffer[start + 1] = UPPER_N
    return start + 2
  }
  for (let index = 0; index < cell.length; index++) {
    const code = cell.charCodeAt(index)
    if (code < SPACE || code === BACKSLASH || code > LAST_ASCII)
      return (
        start +
        buffer.write(
          cell.replace(/[\\\n\r\t]/g, (special) => ESCAPES[special] as string),
          start,
        )
      )
    buffer[start + index] = code
  }
  return start + cell.length
}
