// One type of eight columns, written for each contender in its fastest documented form.
import 'reflect-metadata'
import { type } from 'arktype'
import { plainToInstance } from 'class-transformer'
import * as pg from 'drizzle-orm/pg-core'
import * as t from 'io-ts'
import * as D from 'io-ts/lib/Decoder.js'
import { Kysely, PostgresDialect } from 'kysely'
import type { Row } from 'postgres'
import * as rowfold from 'rowfold'
import * as v from 'valibot'
import * as z from 'zod'
import { pool, type Library } from './setup.js'

export const byHand = (row: Row) => ({
  id: row.id,
  fullName: row.full_name,
  token: row.token,
  points: row.points,
  balance: BigInt(row.balance),
  isActive: row.is_active,
  score: row.score,
  createdAt: row.created_at,
})

export const rowOf = (user: ReturnType<typeof byHand>) => ({
  id: user.id,
  full_name: user.fullName,
  token: user.token,
  points: user.points,
  balance: String(user.balance),
  is_active: user.isActive,
  score: user.score,
  created_at: user.createdAt,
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
}: Library) {
  return struct({
    id: field(int),
    fullName: field(string),
    token: field(string),
    points: nullable(field(int)),
    balance: field(long),
    isActive: field(boolean),
    score: field(double),
    createdAt: field(timestamp),
  })
}

export class User {
  id = 0
  fullName = ''
  token = ''
  points: number | null = null
  balance = 0n
  isActive = false
  score = 0
  createdAt: Date | null = null

  setId(id: number) {
    this.id = id
  }
  setFullName(fullName: string) {
    this.fullName = fullName
  }
  setToken(token: string) {
    this.token = token
  }
  setPoints(points: number | null) {
    this.points = points
  }
  setBalance(balance: bigint) {
    this.balance = balance
  }
  setIsActive(isActive: boolean) {
    this.isActive = isActive
  }
  setScore(score: number) {
    this.score = score
  }
  setCreatedAt(createdAt: Date) {
    this.createdAt = createdAt
  }
}

// Applied as experimentalDecorators are. For standard ones, tsx would make the constructor itself slow.
for (const setter of ['setId', 'setPoints']) rowfold.Column(rowfold.int)(User.prototype, setter)
rowfold.Column(rowfold.timestamp)(User.prototype, 'setCreatedAt')

export function instanceByHand(row: Row) {
  const user = new User()
  user.setId(row.id)
  user.setFullName(row.full_name)
  user.setToken(row.token)
  user.setPoints(row.points)
  user.setBalance(BigInt(row.balance))
  user.setIsActive(row.is_active)
  user.setScore(row.score)
  user.setCreatedAt(row.created_at)
  return user
}

const isDate = (value: unknown): value is Date => value instanceof Date
const isBigInt = (value: unknown): value is bigint => typeof value === 'bigint'

const codec = t.array(
  t.type({
    id: t.Int,
    fullName: t.string,
    token: t.string,
    points: t.union([t.Int, t.null]),
    balance: t.bigint,
    isActive: t.boolean,
    score: t.number,
    createdAt: new t.Type(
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
    fullName: D.string,
    token: D.string,
    points: D.nullable(whole),
    balance: D.fromRefinement(isBigInt, 'bigint'),
    isActive: D.boolean,
    score: D.number,
    createdAt: D.fromRefinement(isDate, 'Date'),
  }),
)
const zod = z.array(
  z.object({
    id: z.int(),
    fullName: z.string(),
    token: z.string(),
    points: z.int().nullable(),
    balance: z.bigint(),
    isActive: z.boolean(),
    score: z.number(),
    createdAt: z.date(),
  }),
)
const zodCompiled = z.compile(zod, { strict: true })
const ark = type({
  id: 'number.integer',
  fullName: 'string',
  token: 'string',
  points: 'number.integer | null',
  balance: 'bigint',
  isActive: 'boolean',
  score: 'number',
  createdAt: 'Date',
}).array()
const integer = v.pipe(v.number(), v.integer())
const valibot = v.array(
  v.object({
    id: integer,
    fullName: v.string(),
    token: v.string(),
    points: v.nullable(integer),
    balance: v.bigint(),
    isActive: v.boolean(),
    score: v.number(),
    createdAt: v.date(),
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

/** Drizzle's columns of a user. */
export const userColumns = () => ({
  id: pg.integer(),
  fullName: pg.text('full_name'),
  token: pg.uuid(),
  points: pg.integer(),
  balance: pg.bigint({ mode: 'bigint' }),
  isActive: pg.boolean('is_active'),
  score: pg.doublePrecision(),
  createdAt: pg.timestamp('created_at', { withTimezone: true }),
})
export const usersTable = pg.pgTable('users', userColumns())

export const kysely = new Kysely<Record<string, Row>>({ dialect: new PostgresDialect({ pool }) })
