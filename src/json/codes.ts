// Text as bytes. A scanner reads these in a third of the time of `charCodeAt`, and a string that is made of
// them does not keep the whole text alive, as a slice would.
import { Buffer } from 'node:buffer'
import { SHORTEST_VIEW } from '../base/strings.js'

/** A text's bytes, with a 0 after them. The buffer may go on past that. */
export interface Codes {
  readonly text: string
  readonly bytes: Buffer
  readonly view: DataView
  readonly size: number
  readonly encoding: 'latin1' | 'utf8'
}

/** Room for the 0, and to read four bytes from there. */
const PADDING = 4
/** Fresh memory is slow to fill, so a buffer of up to this size is used again. */
const LARGEST_SPARE = 2 ** 20
let spare: Pick<Codes, 'bytes' | 'view'> | undefined

/** The bytes of a text that has no lone surrogate. Latin-1 is used where it serves, since that is a plain copy. */
export function codesOf(text: string): Codes {
  const encoding = /[\u0100-\uffff]/.test(text) ? 'utf8' : 'latin1'
  const size = Buffer.byteLength(text, encoding)
  const reused = spare && size + PADDING <= spare.bytes.length ? spare : undefined
  if (reused) spare = undefined
  const bytes = reused?.bytes ?? Buffer.allocUnsafe(size + PADDING)
  bytes.write(text, 0, size, encoding)
  bytes[size] = 0
  return {
    text,
    bytes,
    view: reused?.view ?? new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
    size,
    encoding,
  }
}

/** Offers codes that nothing reads any more to the next text. */
export function recycle({ bytes, view }: Codes): void {
  if (bytes.length <= LARGEST_SPARE) spare = { bytes, view }
}

type Slice = (this: Buffer, start: number, end: number) => string
// What `toString` calls after it has looked at its arguments, which takes it a third of the time.
const { latin1Slice, utf8Slice } = Buffer.prototype as Record<'latin1Slice' | 'utf8Slice', Slice>

/** The text of some bytes in UTF-8. */
export function utf8At(bytes: Buffer, start: number, end: number): string {
  return utf8Slice.call(bytes, start, end)
}

/** The text between two positions. */
export function textAt({ text, bytes, encoding }: Codes, start: number, end: number): string {
  if (encoding === 'utf8') return utf8At(bytes, start, end)
  return end - start < SHORTEST_VIEW ? text.slice(start, end) : latin1Slice.call(bytes, start, end)
}

/** The position of the next quote, backslash or control character. The 0 after the text is one of those. */
export function plainEnd({ view }: Codes, start: number): number {
  for (let at = start; ; at += 4) {
    const four = view.getInt32(at, true)
    // A byte's top bit turns on where subtracting makes it borrow. The lowest such bit is the first match.
    const borrows =
      (four - 0x20202020) | ((four ^ 0x22222222) - 0x01010101) | ((four ^ 0x5c5c5c5c) - 0x01010101)
    const matches = borrows & ~four & 0x80808080
    if (matches !== 0) return at + ((31 - Math.clz32(matches & -matches)) >> 3)
  }
}

/** A run of bytes, packed four to a number so that they are compared at one go. The last number may overlap. */
export interface Word {
  readonly length: number
  readonly packs: readonly number[]
}

/** The word that these bytes spell. It takes at least four, and only ASCII, which is the same in both encodings. */
export function wordAt({ bytes, view }: Codes, start: number, end: number): Word | undefined {
  if (end - start < 4 || bytes.subarray(start, end).some((code) => code > 0x7f)) return undefined
  const packs: number[] = []
  for (let at = start; at < end; at += 4) packs.push(view.getInt32(Math.min(at, end - 4), true))
  return { length: end - start, packs }
}

/** Whether a word stands at this position. */
export function hasWordAt({ view, size }: Codes, at: number, { length, packs }: Word): boolean {
  const last = packs.length - 1
  if (at + length > size) return false
  for (let n = 0; n < last; n++) if (view.getInt32(at + 4 * n, true) !== packs[n]) return false
  return view.getInt32(at + length - 4, true) === packs[last]
}
