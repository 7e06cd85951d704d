// One type of eight columns, written for each contender in its fastest documented form.
import 'reflect-metadata'
import { type } from 'arktype'
import { plainToInstance } from 'class-transformer'
import * as pg from 'drizzle-orm/pg-core'
import * as t from 'io-ts'
import * as D from 'io-ts/lib/Decoder.js'
import type { Row } from 'postgres'
import * as rowfold from 'rowfold'
import * as v from 'valibot'
import * as z from 'zod'

export const byHand = (row: Row) => ({
  id: row.id,
  name: row.name,
  token: row.token,
  points: row.points,
  balance: row.balance,
  active: row.active,
  score: row.score,
  created: row.created,
})

export function structOfUser({
  boolean,
  double,
  field,
  int,
  long,
  nullable,
  string,
  struct,
  timestamp,
}: typeof rowfold) {
  return struct({
    id: field(int),
    name: field(string),
    token: field(string),
    points: nullable(field(int)),
    balance: field(long),
    active: field(boolean),
    score: field(double),
    created: field(timestamp),
  })
}

export class User {
  id = 0
  name = ''
  token = ''
  points: number | null = null
  balance = 0n
  active = false
  score = 0
  created = new Date(0)

  @rowfold.Column(rowfold.int) setId(id: number) {
    this.id = id
  }
  setName(name: string) {
    this.name = name
  }
  setToken(token: string) {
    this.token = token
  }
  @rowfold.Column(rowfold.int) setPoints(points: number | null) {
    this.points = points
  }
  setBalance(balance: bigint) {
    this.balance = balance
  }
  setActive(active: boolean) {
    this.active = active
  }
  setScore(score: number) {
    this.score = score
  }
  setCreated(created: Date) {
    this.created = created
  }
}

const isDate = (value: unknown): value is Date => value instanceof Date
const isBigInt = (value: unknown): value is bigint => typeof value === 'bigint'

const codec = t.array(
  t.type({
    id: t.Int,
    name: t.string,
    token: t.string,
    points: t.union([t.Int, t.null]),
    balance: t.bigint,
    active: t.boolean,
    score: t.number,
    created: new t.Type(
      'Date',
      isDate,
      (value, context) => (isDate(value) ? t.success(value) : t.failure(value, context)),
      t.identity,
    ),
  }),
)
const whole = D.fromRefinement((value): value is number => Number.isInteger(value), 'integer')
const decoder = D.array(
  D.struct({
    id: whole,
    name: D.string,
    token: D.string,
    points: D.nullable(whole),
    balance: D.fromRefinement(isBigInt, 'bigint'),
    active: D.boolean,
    score: D.number,
    created: D.fromRefinement(isDate, 'Date'),
  }),
)
const zod = z.array(
  z.object({
    id: z.int(),
    name: z.string(),
    token: z.string(),
    points: z.int().nullable(),
    balance: z.bigint(),
    active: z.boolean(),
    score: z.number(),
    created: z.date(),
  }),
)
const zodCompiled = z.compile(zod, { strict: true })
const ark = type({
  id: 'number.integer',
  name: 'string',
  token: 'string',
  points: 'number.integer | null',
  balance: 'bigint',
  active: 'boolean',
  score: 'number',
  created: 'Date',
}).array()
const integer = v.pipe(v.number(), v.integer())
const valibot = v.array(
  v.object({
    id: integer,
    name: v.string(),
    token: v.string(),
    points: v.nullable(integer),
    balance: v.bigint(),
    active: v.boolean(),
    score: v.number(),
    created: v.date(),
  }),
)
class Plain {}

const rightOf = (result: { _tag: string; right?: unknown }) => result.right

/** What each peer makes of a list of the driver's rows. */
export const PEERS: Record<string, (rows: Row[]) => unknown> = {
  'io-ts, codec': (rows) => rightOf(codec.decode(rows)),
  'io-ts, Decoder': (rows) => rightOf(decoder.decode(rows)),
  'Zod 4': (rows) => zod.parse(rows),
  'Zod 4, compiled': (rows) => zodCompiled.parse(rows),
  ArkType: (rows) => ark.assert(rows),
  Valibot: (rows) => v.parse(valibot, rows, { abortEarly: true }),
  // It builds its result with the constructor of the list, which for the driver's is no plain array.
  'class-transformer': (rows) => plainToInstance(Plain, [...rows]),
}

export const usersTable = pg.pgTable('users', {
  id: pg.integer(),
  name: pg.text(),
  token: pg.uuid(),
  points: pg.integer(),
  balance: pg.bigint({ mode: 'bigint' }),
  active: pg.boolean(),
  score: pg.doublePrecision(),
  created: pg.timestamp({ withTimezone: true }),
})
