// Reads a JSON document.
import { Refusal } from '../../error/refusal.js'
import { JsonScanner } from '../../json/json.js'
import { JsonError } from '../../json/tokens.js'
import { flawsOf } from '../../tree/flaws.js'
import type { Node } from '../../tree/node.js'
import { needsContainer } from '../../tree/questions.js'
import type { Column, ReadCell, ReadState, Scope } from '../bound.js'
import { lazyElements, MORE_DIMENSIONS, outerColumnOf, type Read } from './cells.js'

/** The reader of `json(inner)`. */
export function bindJson(inner: Node, { name, type }: Column, scope: Scope): ReadCell {
  const elements = lazyElements(inner, 'json', { name }, outerColumnOf(name, scope), scope)
  const { path } = scope
  // Away from the server the value is mostly parsed already, and a string may be the document itself.
  const parsesText = type !== undefined || (flawsOf(inner).length === 0 && needsContainer(inner))
  const fromParsed: Read = (value, state) => read(value, state, true)
  const read = (cell: unknown, state: ReadState, isParsed = false): unknown => {
    if (!isParsed && parsesText && typeof cell === 'string') return readDocument(cell, fromParsed, state)
    if (!isParsed && type) return MORE_DIMENSIONS
    state.containers.push(path)
    const value = elements().readOne(cell, state)
    state.containers.pop()
    return value
  }
  return read
}

/** Checks the text while it is read. If it turns out malformed, all that was found in it is dropped. */
export function readDocument(text: string, read: Read, state: ReadState): unknown {
  const { containers, indexes, faults, row, group } = state
  const containerCount = containers.length
  const indexCount = indexes.length
  const faultCount = faults.length
  const scanner = new JsonScanner(text)
  try {
    const document = scanner.value(0)
    const value = read(document, state)
    scanner.finish(document)
    // A refusal may hold a part of the document, which its fault has yet to read.
    if (!(value instanceof Refusal)) scanner.close()
    return value
  } catch (error) {
    if (!(error instanceof JsonError)) throw error
    containers.length = containerCount
    indexes.length = indexCount
    faults.length = faultCount
    Object.assign(state, { row, group })
    return error.refusal
  }
}
