// `rowfold check`: verifies the queries and tables of a project's modules.
import { counted } from '../check/draw.js'
import { findingsBySubject } from '../check/verify.js'
import type { Database } from '../database/api.js'
import { CommandError, EXIT, type Command } from './command.js'
import { CONNECTION_FLAGS, orFail, withDatabase } from './connection.js'
import { modulesAt, SKIPPED_FOLDERS } from './files.js'
import { drawReport, type Checked } from './report.js'
import { subjectsOf } from './subjects.js'
import { print, showProgress } from './terminal.js'

const FLAGS = { ...CONNECTION_FLAGS, strict: { type: 'boolean' } } as const

const HELP = `Usage: rowfold check [flags] <files or folders...>

Imports the modules, and checks each query and table that they make while loading,
exported or not, against the database. None of the queries is run.

Importing a module runs its code, so do not name one that starts your application.
TypeScript is loaded through the project's tsx, with the working folder's tsconfig.json.

In a folder and its subfolders, each JavaScript and TypeScript file is imported, except:
  - declarations and tests (*.d.ts, *.test.*, *.spec.*), and x.js beside x.ts
  - names that start with a dot
  - the folders ${SKIPPED_FOLDERS.join(', ')}
A file or folder that you name is never left out.

Flags:
  --url <url>    The database to check against. The default is DATABASE_URL.
  --strict       Fail on warnings too.
  -h, --help     Print this help.

Exit codes:
  0  There is no error, and with --strict no warning.
  1  There are such findings.
  2  The check could not be made, or there was no query or table to check.`

/** The command. */
export const check: Command<typeof FLAGS> = {
  name: 'check',
  summary: "Check the modules' queries and tables against a database.",
  help: HELP,
  flags: FLAGS,

  async run({ flags, operands }) {
    if (operands.length === 0)
      throw new CommandError('name the files or folders to check, as in rowfold check src/db')
    const files = modulesAt(operands)
    if (files.length === 0)
      throw new CommandError(
        `found no module in ${operands.join(', ')}; rowfold check --help says which files count`,
      )

    const checked = await withDatabase(flags, (db) => checkModules(db, files))
    print(drawReport(checked))
    const findings = checked.flatMap((subject) => subject.findings)
    const fails = findings.some(({ severity }) => severity === 'error' || flags.strict)
    return fails ? EXIT.findings : EXIT.passed
  },
}

async function checkModules(db: Database, files: readonly string[]): Promise<Checked[]> {
  const modules = counted(files.length, 'module')
  showProgress(`Loading ${modules}`)
  const subjects = await subjectsOf(files)
  if (subjects.size === 0)
    throw new CommandError(
      `found no query or table in ${modules}; only those that query.forList and its siblings or table make while a module loads are checked`,
    )

  const keyed = [...subjects].map(([subject, { key }]) => [key, subject] as const)
  const result = await findingsBySubject(db, keyed, (done, total) =>
    showProgress(`Checking ${done} of ${total}`),
  )
  return orFail(result, 'could not make the check').map((each) => ({
    ...each,
    origin: subjects.get(each.subject),
  }))
}
