// Imports a project's modules, in TypeScript or JavaScript, and as ESM or CommonJS.
import { createRequire, Module } from 'node:module'
import { dirname } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { CommandError, describeThrown } from './command.js'
import { shownPath } from './files.js'

const require = createRequire(import.meta.url)

const NEEDS_TSX = /\.([cm]?ts|[jt]sx)$/
const INSTALL_TSX =
  'TypeScript is loaded through tsx, which this project lacks; run npm install --save-dev tsx'
const ENTRIES = ['../index.js', '../pg.js', '../check.js']

/** Imports the files one after another, and gives their namespaces. */
export async function importAll(files: readonly string[]): Promise<object[]> {
  process.setSourceMapsEnabled(true)
  const tsx = findTsx(files)
  if (tsx) {
    await shareEntriesWithRequire()
    await import(pathToFileURL(tsx).href)
  } else {
    const typed = files.find((file) => NEEDS_TSX.test(file))
    if (typed) throw new CommandError(`could not load ${shownPath(typed)}: ${INSTALL_TSX}`)
  }

  const namespaces: object[] = []
  for (const file of files) namespaces.push(await importOne(file, tsx !== undefined))
  return namespaces
}

async function importOne(file: string, hasTsx: boolean): Promise<object> {
  try {
    // On Node 20, a .cts file that is imported cannot require ESM, such as rowfold.
    if (file.endsWith('.cts')) return { default: require(file) as unknown }
    return (await import(pathToFileURL(file).href)) as object
  } catch (thrown) {
    const { code, message } = Object(thrown) as NodeJS.ErrnoException
    const importsTypeScript = code === 'ERR_UNKNOWN_FILE_EXTENSION' && NEEDS_TSX.test(message)
    const reason = importsTypeScript && !hasTsx ? ` ${INSTALL_TSX}` : `\n${describeThrown(thrown)}`
    throw new CommandError(`could not load ${shownPath(file)}:${reason}`)
  }
}

/** The project's tsx, as it is seen from the working folder or else from one of the files. */
function findTsx(files: readonly string[]): string | undefined {
  try {
    return require.resolve('tsx', { paths: [process.cwd(), ...new Set(files.map(dirname))] })
  } catch {
    return undefined
  }
}

/** For a `require`, tsx would compile rowfold to CommonJS, and so make a second copy of it. */
async function shareEntriesWithRequire(): Promise<void> {
  for (const entry of ENTRIES) {
    const url = new URL(entry, import.meta.url)
    const filename = fileURLToPath(url)
    const exports: unknown = await import(url.href)
    require.cache[filename] = Object.assign(new Module(filename), { filename, exports, loaded: true })
  }
}
