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

const LAST_ASCII = 0x7f
const FOUR_ONES = 0x01010101
const FOUR_SPACES = 0x20202020
const FOUR_QUOTES = 0x22222222
const FOUR_BACKSLASHES = 0x5c5c5c5c
/** The top bit of each of four bytes. */
export const TOP_BITS = 0x80808080

/** Room for the 0, and to read four bytes from there. */
const PADDING = 4
/** Fresh memory is slow to fill, so a buffer of up to this size is used again. */
const LARGEST_SPARE = 2 ** 20

type Memory = Pick<Codes, 'bytes' | 'view'>
let spare: Memory | undefined

/** At least this many bytes: the spare ones if they are enough, and otherwise new ones. */
function takeMemory(size: number): Memory {
  if (spare && spare.bytes.length >= size) {
    const memory = spare
    spare = undefined
    return memory
  }
  const bytes = Buffer.allocUnsafe(size)
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) }
}

/** The bytes of a text that has no lone surrogate. Latin-1 is used where it serves, since that is a plain copy. */
export function codesOf(text: string): Codes {
  const encoding = /[\u0100-\uffff]/.test(text) ? 'utf8' : 'latin1'
  const size = Buffer.byteLength(text, encoding)
  const { bytes, view } = takeMemory(size + PADDING)
  bytes.write(text, 0, size, encoding)
  bytes[size] = 0
  return { text, bytes, view, size, encoding }
}

/** Offers codes that nothing reads any more to the next text. */
export function recycle({ bytes, view }: Codes): void {
  if (bytes.length <= LARGEST_SPARE) spare = { bytes, view }
}

type Slice = (this: Buffer, start: number, end: number) => string
// `toString` calls these after it has checked its arguments, which is much of the time for a short string.
const { latin1Slice, utf8Slice } = Buffer.prototype as Record<'latin1Slice' | 'utf8Slice', Slice>

/** The text between two positions. */
export function textAt({ text, bytes, encoding }: Codes, start: number, end: number): string {
  if (encoding === 'utf8') return utf8Slice.call(bytes, start, end)
  // In Latin-1 a byte's position is its character's, and a slice this short is a copy.
  if (end - start < SHORTEST_VIEW) return text.slice(start, end)
  return latin1Slice.call(bytes, start, end)
}

/**
 * The position of the next quote, backslash or control character. The 0 after the text is one of those.
 * It tests four bytes at a time: a subtraction sets the top bit of each byte that it takes below zero.
 */
export function plainEnd({ view }: Codes, start: number): number {
  for (let at = start; ; at += 4) {
    const four = view.getInt32(at, true)
    const controls = four - FOUR_SPACES
    // XOR turns an equal byte into 0, which is then the only value below 1.
    const quotes = (four ^ FOUR_QUOTES) - FOUR_ONES
    const backslashes = (four ^ FOUR_BACKSLASHES) - FOUR_ONES
    // A byte beyond ASCII had its top bit set already, and is no match.
    const matches = (controls | quotes | backslashes) & ~four & TOP_BITS
    if (matches === 0) continue
    const lowestBit = 31 - Math.clz32(matches & -matches)
    return at + (lowestBit >> 3)
  }
}

/** A run of bytes, packed four to a number for quick comparison. The last number holds the last four bytes. */
export interface Word {
  readonly length: number
  readonly packs: readonly number[]
}

/** The word that these bytes spell. It takes at least four, and only ASCII, which is the same in both encodings. */
export function wordAt({ bytes, view }: Codes, start: number, end: number): Word | undefined {
  const length = end - start
  const isAscii = bytes.subarray(start, end).every((code) => code <= LAST_ASCII)
  if (length < 4 || !isAscii) return undefined
  const packs: number[] = []
  for (let at = start; at < end - 4; at += 4) packs.push(view.getInt32(at, true))
  packs.push(view.getInt32(end - 4, true))
  return { length, packs }
}

/** Whether a word stands at this position. */
export function hasWordAt({ view, size }: Codes, at: number, { length, packs }: Word): boolean {
  if (at + length > size) return false
  const last = packs.length - 1
  for (let index = 0; index < last; index++) {
    if (view.getInt32(at + 4 * index, true) !== packs[index]) return false
  }
  return view.getInt32(at + length - 4, true) === packs[last]
}
