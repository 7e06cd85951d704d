// The text format of `COPY`. It is written as bytes, so that a row's many short strings are garbage at once.
import { Buffer } from 'node:buffer'

const TAB = 0x09
const NEWLINE = 0x0a
const RETURN = 0x0d
const BACKSLASH = 0x5c
const LAST_ASCII = 0x7f
const NULL = Buffer.from('\\N')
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
      if (cell === null) this.addNull()
      else this.addText(cell)
      this.buffer[this.length++] = TAB
    }
    // The last cell ends with a newline instead.
    this.buffer[this.length - 1] = NEWLINE
  }

  private addNull(): void {
    this.reserve(NULL.length)
    this.buffer.set(NULL, this.length)
    this.length += NULL.length
  }

  private addText(text: string): void {
    this.reserve(text.length * MOST_BYTES_IN_CODE)
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index)
      // ASCII is its own UTF-8, and encoding each short cell would make a bulk write much slower.
      if (code > LAST_ASCII) return this.addBytes(Buffer.from(text.slice(index)))
      this.addByte(code)
    }
  }

  private addBytes(bytes: Uint8Array): void {
    for (let index = 0; index < bytes.length; index++) this.addByte(bytes[index] as number)
  }

  // Every byte of a character beyond ASCII is above `LAST_ASCII`, so none is taken for a separator.
  private addByte(byte: number): void {
    const letter = escapeLetterOf(byte)
    if (letter !== undefined) this.buffer[this.length++] = BACKSLASH
    this.buffer[this.length++] = letter ?? byte
  }

  /** Makes room for a cell of this many bytes, and for the separator after it. */
  private reserve(count: number): void {
    const { buffer, length } = this
    const needed = length + count + 1
    if (needed <= buffer.length) return
    this.buffer = Buffer.allocUnsafe(needed + length)
    buffer.copy(this.buffer, 0, 0, length)
  }
}

/** What stands for a byte after a backslash, if the byte needs an escape. */
function escapeLetterOf(byte: number): number | undefined {
  switch (byte) {
    case TAB:
      return 0x74 // t
    case NEWLINE:
      return 0x6e // n
    case RETURN:
      return 0x72 // r
    case BACKSLASH:
      return BACKSLASH
    default:
      return undefined
  }
}
