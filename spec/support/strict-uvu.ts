// uvu, with what it would lose brought to light: tests that are never run, and throws that it swallows.
import { inspect } from 'node:util'
import * as uvu from 'uvu'

type Handler = uvu.Callback<uvu.Context>

let neverRun = 0

/** How many tests have been declared with no `.run()` after them. */
export const countNeverRun = () => neverRun

/** What the server lacks, once for each test that was left out for that reason. */
export const lacks: string[] = []

/** Stands in for `test` where the server lacks something. Only such a skip is no failure. */
export const skipWithout = (what: string) => (): void => void lacks.push(what)

// uvu cannot print what is no Error, nor compare a bigint, and then drops the rest of the suite.
function printable(handler: Handler): Handler {
  return async (context) => {
    try {
      await handler(context)
    } catch (thrown) {
      if (!(thrown instanceof Error)) throw new Error(`threw ${inspect(thrown)}`, { cause: thrown })
      throw Object.assign(thrown, { name: 'Error' })
    }
  }
}

function shown(hook: Handler): Handler {
  return async (context) => {
    try {
      await hook(context)
    } catch (thrown) {
      console.log('FAIL a before hook threw', thrown)
      throw thrown
    }
  }
}

export function suite(name?: string, context?: uvu.Context): uvu.Test {
  const inner = uvu.suite(name, context)
  let waiting = 0
  const declare = (title: string, handler: Handler) => {
    waiting++
    neverRun++
    inner(title, printable(handler))
  }
  return Object.assign(declare, inner, {
    before: Object.assign((hook: Handler) => inner.before(shown(hook)), { each: inner.before.each }),
    run: () => {
      neverRun -= waiting
      waiting = 0
      inner.run()
    },
  })
}

export const test = suite()
