// Turns source that rowfold wrote into functions.
import { Refusal } from '../column/column-type.js'
import { FAILED } from './binding.js'

function compile(body: string): unknown {
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- names enter only as escaped literals
  const run = new Function('FAILED', 'Refusal', `'use strict'\n${body}`) as (...given: unknown[]) => unknown
  return run(FAILED, Refusal)
}

/** Whether `new Function` is allowed. */
export const canGenerate = ((): boolean => {
  try {
    compile('')
    return true
  } catch {
    return false
  }
})()

const MOST_COMPILED = 512
const byKey = new Map<string, unknown>()

/** What the source returns. It sees `FAILED` and `Refusal`, and is written only where `key` is new. */
export function compiled<A>(key: string, write: () => string): A {
  let value = byKey.get(key)
  if (!value) {
    if (byKey.size === MOST_COMPILED) byKey.clear()
    byKey.set(key, (value = compile(write())))
  }
  return value as A
}
