// Ten times the work should take about ten times the time and the memory, or less.
import * as rowfold from 'rowfold'
import { mapperOfTeam, storeDocuments } from './documents.js'
import { mapperOfAlbum } from './lists.js'
import { compare, liveHeap } from './measure.js'
import { db, listing, orThrow } from './setup.js'
import { streaming } from './streams.js'
import { structOfUser } from './users.js'
import { allUsers, emptyWritten, Written } from './writes.js'

const { array, field, int, json, keyedBy, many, string, struct } = rowfold

async function keptBy(run: () => unknown): Promise<string> {
  const before = liveHeap()
  const held = [await run()]
  const kept = liveHeap() - before
  held.pop()
  return `${kept.toFixed(1)} MB`
}

export async function growth() {
  await storeDocuments()
  const users = await allUsers()
  const User = structOfUser(rowfold)
  const LongKey = keyedBy('key')(struct({ key: field(string), ns: many(field('n', int)) }))
  /** Each kind of work for a number of rows, of which it is given 10,000 and 100,000. */
  const kinds: Record<string, (rows: number) => () => unknown> = {
    list: (rows) => listing(`select * from users limit ${rows}`, User),
    fold: (rows) => listing(`select * from joined limit ${rows}`, mapperOfAlbum(rowfold)),
    'fold by keys of 17 kB': (rows) =>
      listing(
        `select repeat('k', 17000) || n as key, n from generate_series(10000, 9999 + ${rows} / 50) n`,
        LongKey,
      ),
    documents: (rows) => listing(`select * from json_documents limit ${rows / 10}`, mapperOfTeam(rowfold)),
    'one document': (rows) =>
      listing(`select json_agg(u) from (select * from users limit ${rows}) u`, field(json(array(User)))),
    stream: (rows) => streaming(`select * from users limit ${rows}`, User),
    insertAll: (rows) => async () => {
      await emptyWritten()
      return orThrow(await db.insertAll(Written, users.slice(0, rows))())
    },
  }
  for (const [kind, runOf] of Object.entries(kinds)) {
    const contenders = { small: runOf(10_000), 'ten times the size': runOf(100_000) }
    await compare(`Growth: ${kind}`, contenders, { unmapped: Object.keys(contenders) })
    console.log(
      `  The heap keeps ${await keptBy(contenders.small)} and ${await keptBy(contenders['ten times the size'])}.`,
    )
  }
}
