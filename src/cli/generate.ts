// `rowfold generate`: writes the mappers for a schema or a query.
import { CommandError, EXIT, type Arguments, type Command, type ExitCode } from './command.js'
import { CONNECTION_FLAGS, withDatabase } from './connection.js'
import { generateModule, type Request } from './generate/module.js'
import { differenceOf, writeOut } from './generate/out.js'
import { parseOverride } from './generate/overrides.js'
import { checkQueryName } from './generate/query.js'
import { visible } from './generate/text.js'
import { print } from './terminal.js'

const FLAGS = {
  ...CONNECTION_FLAGS,
  schema: { type: 'string' },
  classes: { type: 'boolean' },
  query: { type: 'string' },
  name: { type: 'string' },
  type: { type: 'string', multiple: true },
  out: { type: 'string' },
  check: { type: 'boolean' },
} as const

const DEFAULT_NAME = 'selected'

const HELP = `Usage: rowfold generate [flags] [tables...]
       rowfold generate [flags] --query <sql> [--name <name>]

Prints a TypeScript module with a mapper, its type and a table for each table and view
of a schema, or for those that you name. It changes nothing in the database.

Flags:
  --url <url>          The database to read. The default is DATABASE_URL.
  --schema <name>      The schema to read. The default is public.
  --classes            Write classes for ClassMapper in place of structs.
  --query <sql>        Write a query.forList for this text, in which :name is a parameter.
  --name <name>        The name of that query. The default is ${DEFAULT_NAME}.
  --type <sql>=<type>  Use another column type, as in --type int8=decimal. It may be repeated.
  --out <file>         Write to this file. Only a generated file is overwritten.
  --check              Write nothing, and tell whether --out is up to date.
  -h, --help           Print this help.

Exit codes:
  0  The module was made, or with --check is up to date.
  1  With --check, the file is missing or out of date.
  2  The module could not be made or written.`

/** The command. */
export const generate: Command<typeof FLAGS> = {
  name: 'generate',
  summary: 'Write the mappers for the tables of a schema, or for a query.',
  help: HELP,
  flags: FLAGS,

  async run(given) {
    try {
      return await generateFor(given)
    } catch (thrown) {
      // A message may quote a name that has a line end in it.
      throw thrown instanceof CommandError ? new CommandError(visible(thrown.message)) : thrown
    }
  },
}

async function generateFor(given: Arguments<typeof FLAGS>): Promise<ExitCode> {
  const { out, check } = given.flags
  if (check && out === undefined)
    throw new CommandError('--check needs the file to compare; name it with --out')
  const request = requestOf(given)
  const text = await withDatabase(given.flags, (db) => generateModule(db, request))

  if (out === undefined) print(text.trimEnd())
  else if (check) return compare(out, text)
  else print(writeOut(out, text) ? `Wrote ${out}.` : `${out} is up to date.`)
  return EXIT.passed
}

function requestOf({ flags, operands: tables }: Arguments<typeof FLAGS>): Request {
  const { schema = 'public', query: text, name = DEFAULT_NAME, type = [], classes = false } = flags
  const request = { schema, tables, overrides: type.map(parseOverride), asClasses: classes }
  if (text === undefined) {
    if (flags.name !== undefined) throw new CommandError('--name names a query; give its text with --query')
    return request
  }
  if (tables.length > 0)
    throw new CommandError(
      `--query takes no tables, but got ${JSON.stringify(tables[0])}; put the whole text in quotes`,
    )
  if (flags.schema !== undefined)
    throw new CommandError(
      '--schema does not apply to --query; name the schema in the text, or add ?search_path= to the URL',
    )
  checkQueryName(name)
  return { ...request, query: { text, name } }
}

function compare(out: string, text: string): ExitCode {
  const difference = differenceOf(out, text)
  print(difference ? `${out} ${difference}; run the same command without --check.` : `${out} is up to date.`)
  return difference ? EXIT.findings : EXIT.passed
}
