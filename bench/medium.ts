// Results of 1,000 rows, a size that applications often read. Their ratios can differ from those of long results.
import type { Row } from 'postgres'
import type { Mapper } from 'rowfold'
import { mapperOfTeam, storeDocuments, teamsByHand } from './documents.js'
import { foldByHand, mapperOfAlbum } from './lists.js'
import { compare } from './measure.js'
import { BASELINE, builds, listing, rowsOf, type Library } from './setup.js'
import { byHand, structOfUser } from './users.js'

const WORK: Record<string, [string, (library: Library) => Mapper<unknown>, (rows: Row[]) => unknown]> = {
  'A list of 1,000 rows': ['users limit 1000', structOfUser, (rows) => rows.map(byHand)],
  '1,000 joined rows folded into 100 parents': ['joined limit 1000', mapperOfAlbum, foldByHand],
  '100 json documents of 10 rows': ['json_documents limit 100', mapperOfTeam, teamsByHand],
}

export async function medium() {
  await storeDocuments()
  for (const [title, [source, mapperOf, mapByHand]] of Object.entries(WORK)) {
    const query = `select * from ${source}`
    const contenders = {
      [BASELINE]: async () => mapByHand(await rowsOf(query)),
      ...builds('rowfold', (library, on) => listing(query, mapperOf(library), on)),
    }
    await compare(title, contenders, { slices: 50 })
  }
}
