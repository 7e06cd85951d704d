// Stands in for a migration tool. `npm run example` runs it on an empty database, and then `rowfold check`.
import postgres from 'postgres'
import { database } from 'rowfold'
import { SCHEMA } from './schema.js'

const sql = postgres(process.env.DATABASE_URL!)
await database(sql)
  .promises.update(SCHEMA)
  .finally(() => sql.end())
