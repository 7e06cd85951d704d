// The two forms in which the server writes `bytea`.
import { Buffer } from 'node:buffer'
import { Refusal } from '../error/refusal.js'

const NOT_BYTES = new Refusal('text that is not bytea')
const OCTAL_BYTE = /^[0-3][0-7][0-7]$/
const BACKSLASH = 0x5c

// A Buffer of its own would be a view of Node's shared pool, and show other data through `.buffer`.
function fromHex(text: string): Uint8Array | Refusal {
  // Node's decoder would stop silently at a bad character, or read only its low byte.
  if (/[^\da-f]/i.test(text) || text.length % 2 !== 0) return NOT_BYTES
  const bytes = new Uint8Array(text.length / 2)
  Buffer.from(bytes.buffer).write(text, 'hex')
  return bytes
}

function fromEscapes(text: string): Uint8Array | Refusal {
  const bytes = new Uint8Array(text.length)
  let length = 0
  for (let at = 0; at < text.length; at++) {
    let byte = text.charCodeAt(at)
    if (byte < 0x20 || byte > 0x7e) return NOT_BYTES
    if (byte === BACKSLASH && text.charCodeAt(at + 1) === BACKSLASH) at++
    else if (byte === BACKSLASH) {
      const octal = text.slice(at + 1, at + 4)
      if (!OCTAL_BYTE.test(octal)) return NOT_BYTES
      byte = parseInt(octal, 8)
      at += 3
    }
    bytes[length++] = byte
  }
  return bytes.slice(0, length)
}

/** Whether text is in the hex form, which is the server's default. */
export const isHex = (text: string): boolean => text.startsWith('\\x')

/** Parses the hex form or the escape form. */
export function parseBytes(text: string): Uint8Array | Refusal {
  return isHex(text) ? fromHex(text.slice(2)) : fromEscapes(text)
}

/** Writes bytes in the hex form. */
export function printBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  return `\\x${Buffer.from(buffer, byteOffset, byteLength).toString('hex')}`
}
