// Makes a module in three steps: it reads the catalog, chooses names and types, and prints.
import { inspectionIn, undone } from '../../check/inspection.js'
import type { Database } from '../../database/api.js'
import { contextOf } from '../../database/contexts.js'
import type { Context } from '../../session/session.js'
import { answered } from './facts.js'
import { resolveOverrides, type Override } from './overrides.js'
import { printModule, type Block } from './print.js'
import { queryBlocks } from './query.js'
import { readQuery } from './read-query.js'
import { readSchema } from './read-schema.js'
import { schemaBlocks } from './tables.js'

/** What to generate. */
export interface Request {
  readonly schema: string
  /** With none, it is the whole schema. */
  readonly tables: readonly string[]
  /** It takes the place of the tables. */
  readonly query?: { readonly text: string; readonly name: string }
  readonly overrides: readonly Override[]
  readonly asClasses: boolean
}

/** The text of the module. All is read in one transaction, which is rolled back. */
export async function generateModule(db: Database, request: Request): Promise<string> {
  const blocks = await undone(contextOf(db) as Context, (context) => blocksOf(context, request))
  return printModule(answered(blocks))
}

async function blocksOf(context: Context, request: Request): Promise<Block[]> {
  const { schema, tables, query, asClasses } = request
  const inspection = inspectionIn(context)
  const style = {
    schema,
    asClasses,
    overrides: await resolveOverrides(inspection, request.overrides, schema),
  }
  return query
    ? queryBlocks(await readQuery(inspection, query.text), query.name, style)
    : schemaBlocks(await readSchema(inspection, schema, tables), style)
}
