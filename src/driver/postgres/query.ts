// Makes the driver's query objects. Node 20 fails to optimise their constructor, and tries again without end,
// unless it is inlined into a `try`. That would cost a query of one row a tenth of its time.
import type { Query, Sql } from './types.js'

/** `sql.unsafe`. `Reflect.apply` keeps the `try` in a function that has room to inline the constructor. */
export function unsafe(...args: Parameters<typeof unsafeInTry>): Query {
  return Reflect.apply(unsafeInTry, undefined, args)
}

function unsafeInTry(sql: Sql, text: string, values: readonly unknown[], options: object): Query {
  try {
    return sql.unsafe(text, values, options)
  } finally {
    // The block is needed only for V8.
  }
}
