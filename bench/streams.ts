// Streams, in time and in memory.
import * as rowfold from 'rowfold'
import { compare, liveHeap } from './measure.js'
import { BASELINE, builds, db, orThrow, sql } from './setup.js'
import { byHand, PEERS, structOfUser } from './users.js'

/** Reads a query through a stream, and keeps one value in a thousand. */
export const streaming =
  (query: string, mapper: rowfold.Mapper<{ id: number }>, on = db) =>
  async () => {
    const kept = []
    for await (const item of on.queryForStream(query, mapper)) {
      const user = orThrow(item)
      if (user.id % 1000 === 0) kept.push(user)
    }
    return kept
  }

const cursor = (query: string, check: (users: ReturnType<typeof byHand>[]) => unknown) => async () => {
  const kept = []
  for await (const rows of sql.unsafe(query, [], { prepare: true }).cursor(1000)) {
    for (const user of check(rows.map(byHand)) as { id: number }[]) if (user.id % 1000 === 0) kept.push(user)
  }
  return kept
}

export async function stream() {
  const query = 'select * from users'
  const timings = await compare('A stream of 100,000 rows, 1,000 at a time', {
    [BASELINE]: cursor(query, (users) => users),
    ...builds('rowfold, struct', (library, on) => streaming(query, structOfUser(library), on)),
    'ArkType, after mapping by hand': cursor(query, PEERS.ArkType!),
  })

  const before = liveHeap()
  let [count, peak] = [0, 0]
  const long = 'select u.* from generate_series(1, 50), users u'
  for await (const item of db.queryForStream(long, structOfUser(rowfold))) {
    orThrow(item)
    if (++count % 250_000 === 1) peak = Math.max(peak, liveHeap() - before)
  }
  console.log(
    `  Over ${count.toLocaleString('en')} rows the live heap grew by at most ${peak.toFixed(1)} MB.`,
  )
  return timings
}
