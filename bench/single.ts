// Many short queries, where the cost of a call counts.
import * as rowfold from 'rowfold'
import { compare } from './measure.js'
import { BASELINE, builds, db, orThrow, sql } from './setup.js'
import { byHand, structOfUser, User } from './users.js'

const { ClassMapper, field, int, map } = rowfold
const BY_ID = 'select * from users where id = $1'

/** 2,000 calls in turn are timed in this many slices. */
export const SLICES = 20

export const inTurn = (call: (id: number) => Promise<unknown>) => async () => {
  const given = []
  for (let id = 1; id <= 2000 / SLICES; id++) given.push(await call(id))
  return given
}

const findingByHand = inTurn(async (id) => byHand((await sql.unsafe(BY_ID, [id], { prepare: true }))[0]!))
const finding = (mapper: () => rowfold.Mapper<unknown>, on = db) =>
  inTurn(async (id) => orThrow(await on.queryForObject(BY_ID, [id], mapper())()))

export function single() {
  const contenders = {
    [BASELINE]: findingByHand,
    'hand-written, with a template': inTurn(async (id) =>
      byHand((await sql`select * from users where id = ${id}`)[0]!),
    ),
    ...builds('rowfold, struct', (library, on) => {
      const mapper = structOfUser(library)
      return finding(() => mapper, on)
    }),
    ...builds('rowfold, struct and a template', (library, on) => {
      const mapper = structOfUser(library)
      return inTurn(async (id) =>
        orThrow(await on.queryForObject(sql`select * from users where id = ${id}`, mapper)()),
      )
    }),
    'rowfold, ClassMapper.of in the call': finding(() => ClassMapper.of(User)),
  }
  return compare('One row, 2,000 queries in turn', contenders, { slices: SLICES })
}

export function rebuilt() {
  const contenders = {
    [BASELINE]: findingByHand,
    'rowfold, struct': finding(() => structOfUser(rowfold)),
    'rowfold, ClassMapper with fields': finding(() => ClassMapper.of(User, { fields: { id: int } })),
    'rowfold, ClassMapper with a new function': finding(() =>
      ClassMapper.of(User, { fields: { id: map((id: number) => id)(field(int)) } }),
    ),
  }
  return compare('One row, 2,000 queries in turn, each with a mapper built anew', contenders, {
    slices: SLICES,
  })
}
