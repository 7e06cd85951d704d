// Reads the rows of a long result from the protocol's bytes, and leaves less garbage than the driver does. All rows
// share one array, and text that repeats from row to row, as a parent's does in a join, is decoded once.
import type { Buffer } from 'node:buffer'
import { utf8At } from '../../text/codes.js'
import { keepShapesOf } from '../../text/shapes.js'
import type { Receiver } from '../driver.js'

const [BOOL, INT2, INT4] = [16, 21, 23]
const [MINUS, ZERO, LOWER_T] = [0x2d, 0x30, 0x74]
/** The bytes of a cell's length, which comes before it and is -1 for NULL. */
const HEADER = 4
/** Longer text is as quick to decode again as to compare. */
const LONGEST_COMPARED = 60
/** A column is no longer compared once this many of its cells in a row have differed. */
const MOST_MISSES = 64

/** A column's last short cell. It starts as the empty text, whose header is 0. */
class LastCell {
  text = ''
  misses = 0
  /** Its header and its bytes, four to a number. */
  private readonly packs = new Int32Array((HEADER + LONGEST_COMPARED) / 4)

  /** Remembers a cell, and tells whether the one before was the same. The last four bytes may overlap. */
  repeats(view: DataView, header: number, end: number): boolean {
    const { packs } = this
    const last = end - 4
    let at = header
    let n = 0
    for (; at < last && view.getInt32(at, true) === packs[n]; at += 4) n++
    const isSame = at >= last && view.getInt32(last, true) === packs[n]
    this.misses = isSame ? 0 : this.misses + 1
    if (isSame) return true
    for (; at < last; at += 4) packs[n++] = view.getInt32(at, true)
    packs[n] = view.getInt32(last, true)
    return false
  }
}

/** Gives a receiver the cells that a `Driver` must, for columns of these types. */
export class RowReader {
  private readonly row: unknown[]
  private size = 0
  private readonly lastCells: LastCell[]
  private bytes: Buffer | undefined
  private view: DataView = new DataView(new ArrayBuffer(0))

  constructor(
    private readonly types: Uint32Array,
    private readonly receiver: Pick<Receiver, 'row'>,
  ) {
    this.row = Array.from(types, () => null)
    this.lastCells = Array.from(types, () => new LastCell())
  }

  /** Hands over any row, since the driver goes back to its own reader for each batch in a transaction. */
  deliver(row: readonly unknown[]): void {
    this.receiver.row(row, row === this.row ? this.size : undefined)
  }

  /** Reads the row whose cells start at this position. */
  read(bytes: Buffer, start: number): unknown[] {
    if (bytes !== this.bytes) {
      this.bytes = bytes
      this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
    }
    const { types, row, view } = this
    let end = start
    for (let position = 0; position < row.length; position++) {
      const length = view.getInt32(end)
      const at = end + HEADER
      const type = types[position]
      end = length < 0 ? at : at + length
      if (length < 0) row[position] = null
      else if (type === INT4 || type === INT2) row[position] = integerAt(bytes, at, end)
      else if (type === BOOL) row[position] = bytes[at] === LOWER_T
      else row[position] = this.textAt(position, bytes, at, end)
    }
    this.size = end - start
    return row
  }

  private textAt(position: number, bytes: Buffer, start: number, end: number): string {
    const last = this.lastCells[position] as LastCell
    if (last.misses >= MOST_MISSES || end - start > LONGEST_COMPARED) return utf8At(bytes, start, end)
    return last.repeats(this.view, start - HEADER, end) ? last.text : (last.text = utf8At(bytes, start, end))
  }
}

/** It counts in 32 bits, in which the smallest `int4` wraps around to itself. */
function integerAt(bytes: Buffer, start: number, end: number): number {
  const isNegative = bytes[start] === MINUS
  let value = 0
  for (let at = isNegative ? start + 1 : start; at < end; at++)
    value = (Math.imul(value, 10) + (bytes[at] as number) - ZERO) | 0
  return isNegative ? -value | 0 : value
}

keepShapesOf(new RowReader(new Uint32Array(1), { row: () => undefined }))
