// Collects the queries and tables that modules make while they load.
import { isOfOtherCopy } from '../base/copies.js'
import { listenForDefinitions } from '../base/definitions.js'
import { CommandError } from './command.js'
import { shownPath } from './files.js'
import { importAll } from './loader.js'
import { currentOrigin, type Origin } from './origin.js'

/** What is known of a query or a table from its making. */
export interface Definition extends Origin {
  /** The name that one of the modules exports it by. */
  readonly key: string | undefined
}

/** Imports the files, and gives each subject that they or their imports made, in the order of making. */
export async function subjectsOf(files: readonly string[]): Promise<Map<object, Definition>> {
  const origins = new Map<object, Origin>()
  const stopListening = listenForDefinitions((subject) => origins.set(subject, currentOrigin()))
  const namespaces = await importAll(files).finally(stopListening)
  const keys = new Map(namespaces.flatMap(exportsOf).map(([key, value]) => [value, key]))

  const subjects = new Map<object, Definition>()
  for (const [subject, origin] of origins) {
    if (isOfOtherCopy(subject)) throw new CommandError(twoCopiesAt(origin))
    subjects.set(subject, { ...origin, key: keys.get(subject) })
  }
  return subjects
}

function twoCopiesAt({ made = 'a module' }: Origin): string {
  const command = shownPath(process.argv[1] ?? '')
  return `two copies of rowfold are loaded: ${made} uses another one than ${command}; run the project's own with npx rowfold, and keep one copy (npm ls rowfold lists them)`
}

/** The named exports of a module. Those of CommonJS are properties of its default export. */
function exportsOf(namespace: object): [string, unknown][] {
  const holders = [namespace, Object(Reflect.get(namespace, 'default')) as object]
  const named = holders.flatMap((holder) => Object.keys(holder).map((key) => entryOf(holder, key)))
  return named.filter(([key]) => key !== 'default' && key !== 'module.exports')
}

// A getter may throw, as one for a setting that is missing does.
function entryOf(holder: object, key: string): [string, unknown] {
  try {
    return [key, Reflect.get(holder, key)]
  } catch {
    return [key, undefined]
  }
}
