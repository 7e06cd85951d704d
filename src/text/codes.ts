// Text as bytes, one for each character. A scanner reads these in a third of the time of `charCodeAt`.
import { Buffer } from 'node:buffer'

/** Stands for each character beyond Latin-1. */
const WIDE = 0x7f
/** Short texts share a buffer of this many bytes, since each new one is costly. */
const SLAB_BYTES = 2 ** 17
let slab = Buffer.alloc(0)
let used = 0

/** Two views of the same codes. */
export interface Codes {
  readonly bytes: Uint8Array
  readonly view: DataView
}

/** The codes of a text's characters, with a 0 after them. */
export function codesOf(text: string): Codes {
  const length = text.length + 1
  if (used + length > slab.length && length <= SLAB_BYTES)
    [slab, used] = [Buffer.allocUnsafeSlow(SLAB_BYTES), 0]
  const [buffer, start] =
    length > SLAB_BYTES ? [Buffer.allocUnsafeSlow(length), 0] : [slab, (used += length) - length]
  const codes = new Uint8Array(buffer.buffer, start, length)
  if (!/[\u0100-\uffff]/.test(text)) buffer.write(text, start, 'latin1')
  else
    for (let at = 0; at < text.length; at++)
      codes[at] = text.charCodeAt(at) > 0xff ? WIDE : text.charCodeAt(at)
  codes[text.length] = 0
  return { bytes: codes, view: new DataView(buffer.buffer, start, length) }
}

/** A run of codes, packed four to a number so that they are compared at one go. The last number may overlap. */
export interface Word {
  readonly length: number
  readonly packs: readonly number[]
}

/** The word that these codes spell. It takes at least four, and no wide character, which has no code of its own. */
export function wordAt(codes: Codes, start: number, end: number): Word | undefined {
  if (end - start < 4 || codes.bytes.subarray(start, end).includes(WIDE)) return undefined
  const packs: number[] = []
  for (let at = start; at < end; at += 4) packs.push(codes.view.getInt32(Math.min(at, end - 4), true))
  return { length: end - start, packs }
}

/** Whether a word stands at this position. */
export function hasWordAt(view: DataView, at: number, { length, packs }: Word, size: number): boolean {
  const last = packs.length - 1
  if (at + length > size) return false
  for (let n = 0; n < last; n++) if (view.getInt32(at + 4 * n, true) !== packs[n]) return false
  return view.getInt32(at + length - 4, true) === packs[last]
}
