// Reads a long array of objects that have the same keys, in code that V8 optimises for just their shape.
import type { Collector } from './collector.js'
import { canGenerate, compiled } from './compile.js'
import type { Plan } from './plan.js'

/** Shorter arrays would not repay the compiling. */
const FEWEST_OBJECTS = 4096

type Loop = (objects: readonly unknown[], collector: Collector<unknown>, bound: Plan['bound']) => void

/** Goes on from the collector's count, up to a fault or to the first object that has other keys than the plan. */
export function addAlike(
  objects: readonly unknown[],
  collector: Collector<unknown>,
  { bound, survey }: Plan,
): void {
  if (!canGenerate || objects.length < FEWEST_OBJECTS) return
  const keys = survey.names.map((name) => JSON.stringify(name))
  compiled<Loop>(`alike${keys.join()}`, () => sourceOf(keys))(objects, collector, bound)
}

// What `Opener` does for an object that fits its plan.
const sourceOf = (keys: readonly string[]): string => `
  const keys = [${keys.join()}]
  return (objects, collector, bound) => {
    const row = keys.slice()
    while (collector.count < objects.length && collector.error === undefined) {
      const object = objects[collector.count]
      if (typeof object !== 'object' || object === null || Array.isArray(object)) return
      let at = 0
      for (const key in object) {
        if (at === keys.length || key !== keys[at++] || !Object.prototype.hasOwnProperty.call(object, key)) return
      }
      if (at < keys.length) return
      ${keys.map((key, at) => `row[${at}] = object[${key}];`).join(' ')}
      collector.add(bound, row)
    }
  }`
