// Runs in a small heap, and prints each kind of large cell that came out right.
import assert from 'node:assert/strict'
import { Refusal } from '../../src/error/refusal.js'
import { JsonContainer, parseJson } from '../../src/json/json.js'
import { parseArray, quoteElement } from '../../src/text/array.js'
import { parseBytes, printBytes } from '../../src/text/bytes.js'
import { CopyData } from '../../src/text/copy.js'

const COUNT = 5e6

// These compare with `===`, since a failed `assert.equal` would print the cells.
const CHECKS: Record<string, () => boolean> = {
  copy: () => {
    const data = new CopyData([0])
    data.add(['é\t\\'.repeat(COUNT)])
    return Buffer.from(`${'é\\t\\\\'.repeat(COUNT)}\n`).equals(data.bytes)
  },
  array: () => {
    const element = '"a\\'.repeat(COUNT)
    const parsed = parseArray(`{${quoteElement(element)}}`, ',')
    return !(parsed instanceof Refusal) && parsed[0] === element
  },
  bytes: () => {
    const bytes = Buffer.alloc(COUNT, 1)
    const forms = [printBytes(bytes), '\\001'.repeat(COUNT)]
    return forms.every((text) => bytes.equals(parseBytes(text) as Uint8Array))
  },
  'JSON string': () => parseJson(`"${'\\n'.repeat(2 * COUNT)}\ud83d"`) === `${'\n'.repeat(2 * COUNT)}\ud83d`,
  'JSON nesting': () => {
    const nest = '['.repeat(999) + ']'.repeat(999)
    return parseJson(`[${`${nest},`.repeat(COUNT / 500)}0]`) instanceof JsonContainer
  },
}

for (const [name, check] of Object.entries(CHECKS)) {
  assert.ok(check(), name)
  console.log(name)
}
