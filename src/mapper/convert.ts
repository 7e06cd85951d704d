// Combinators that change what a mapper gives.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import { aKind, kindOf } from '../column/values.js'
import { firstOf, type MappingError } from '../error/errors.js'
import { FAILED, readingWith, type Bound, type Run, type Scope } from './binding.js'
import { conversionFault, findingsFrom, isInvalid, report } from './faults.js'
import { around, refusing, type Mapper } from './mapper.js'

/** A pure function that may refuse its input with a `Left`. */
export type Converter<A, B> = (value: A) => Either<unknown, B>

/** Passes each good value of a mapper through a step, which gives the new value or reports a fault. */
export function following<A, B>(
  mapper: Mapper<A>,
  ingredients: readonly unknown[],
  stepIn: (scope: Scope, input: Bound) => (value: A, run: Run) => B | typeof FAILED,
): Mapper<B> {
  return around(mapper, ingredients, (bind) => (scope) => {
    const bound = bind(scope)
    const { read } = bound
    const step = stepIn(scope, bound)
    return readingWith(bound, (row, run) => {
      const value = read(row, run)
      return value === FAILED ? FAILED : step(value as A, run)
    })
  })
}

/** Applies a function to the value. A throw is a `ConversionFailed`. */
export function map<A, B>(f: (value: A) => B): (mapper: Mapper<A>) => Mapper<B> {
  if (typeof f !== 'function') return refusing(`map takes a function, got ${aKind(kindOf(f))}`)
  return (mapper) =>
    following(mapper, ['map', f], (scope, input) => (value, run) => {
      try {
        return f(value)
      } catch (cause) {
        return report(run, conversionFault(scope, input, 'the map function threw on', cause))
      }
    })
}

/** Applies a converter to the value. A `Left` or a throw is a `ConversionFailed`. */
export function mapWith<A, B>(converter: Converter<A, B>): (mapper: Mapper<A>) => Mapper<B> {
  if (typeof converter !== 'function')
    return refusing(`mapWith takes a function, got ${aKind(kindOf(converter))}`)
  return (mapper) =>
    following(mapper, ['mapWith', converter], (scope, input) => {
      const fail = (run: Run, what: string, cause: unknown): typeof FAILED =>
        report(run, conversionFault(scope, input, what, cause))
      return (value, run) => {
        try {
          const result = converter(value) as
            Either<unknown, B> | (Promise<unknown> & { _tag?: never }) | undefined
          if (result?._tag === 'Right') return result.right
          if (result?._tag === 'Left') return fail(run, 'the converter refused', result.left)
          // Nobody else will hear of it if an async converter rejects.
          if (result instanceof Promise) result.catch(() => undefined)
          return fail(run, 'the converter must give an Either (or use map), but gave none for', result)
        } catch (cause) {
          return fail(run, 'the converter threw on', cause)
        }
      }
    })
}

/** Gives a row's fault as a value, so that a job can go on. Faults of the columns still fail the query. */
export function attempt<A>(mapper: Mapper<A>): Mapper<Either<MappingError, A>> {
  return around(mapper, ['attempt'], (bind) => (scope) => {
    const findings = findingsFrom(scope)
    const bound = bind(scope)
    // A document's keys are a part of its row.
    if (scope.layout.source === 'json') findings.setAside()
    return readingWith(bound, (row, run) => {
      const count = run.faults.length
      const value = bound.read(row, run)
      if (value !== FAILED) return right(value)
      return run.faults.some(isInvalid) ? FAILED : left(firstOf(run.faults.splice(count)))
    })
  })
}
