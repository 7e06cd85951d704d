// Only compiled. Each statement must fail, with an error whose first line has the words after it.
import postgres from 'postgres'
import * as r from 'rowfold'
import * as z from 'zod'

const db = r.database(postgres())
const n = r.field(r.int)
class Player {}

db.queryForList('', Player) // 'typeof Player' is not assignable to parameter of type 'Mapper<
db.queryForObject('', [1], Player) // 'typeof Player' is not assignable to parameter of type 'Mapper<
db.queryForOption('', r.int) // 'ColumnType<number>' is not assignable to parameter of type 'Mapper<
db.queryForStream('', [], r.int) // 'ColumnType<number>' is not assignable to parameter of type 'Mapper<
db.queryForListOrElseGet('', Player, () => []) // 'typeof Player' is not assignable to parameter of type 'Mapper<
db.queryForList('', z.number()) // 'ZodNumber' is not assignable to parameter of type 'Mapper<
db.queryForList(n, '') // 'Mapper<number>' is not assignable to parameter of type 'Sql'
db.promises.queryForList('', Player) // 'typeof Player' is not assignable to parameter of type 'Mapper<
db.queryForList('', r.table('t', n)) // is not assignable to parameter of type 'Mapper<
db.queryForList('', n, [1]) // 'Mapper<number>' is not assignable to parameter of type 'Values'
