// Reads from the call stack where a user's code made a query or a table.
import { findSourceMap } from 'node:module'
import { sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { shownPath } from './files.js'

/** Where a subject was made. Each place is a `file:line`. */
export interface Origin {
  /** The call of `query` or `table`. */
  readonly made: string | undefined
  /** If that call is in a function, the line that set it off. A function may make many subjects. */
  readonly calledFrom: string | undefined
}

const OWN_FOLDER = fileURLToPath(new URL('..', import.meta.url))
const MOST_FRAMES = 100

/** The origin of the call that is running now. */
export function currentOrigin(): Origin {
  const callers = callersInModule().filter((site) => {
    const file = fileOf(site)
    return file !== '' && !file.startsWith('node:') && !file.startsWith(OWN_FOLDER)
  })
  const ofProject = callers.filter((site) => !fileOf(site).includes(`${sep}node_modules${sep}`))
  const places = (ofProject.length > 0 ? ofProject : callers).flatMap((site) => placeOf(site) ?? [])
  const [made, outermost] = [places[0], places.at(-1)]
  return { made, calledFrom: outermost === made ? undefined : outermost }
}

/** The stack down to Node's loader. Below that are the modules that required this one. */
function callersInModule(): NodeJS.CallSite[] {
  const sites = callSites()
  const loader = sites.findIndex((site) => fileOf(site).startsWith('node:internal/modules/'))
  return loader === -1 ? sites : sites.slice(0, loader)
}

function callSites(): NodeJS.CallSite[] {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is only put back.
  const { prepareStackTrace, stackTraceLimit } = Error
  Error.prepareStackTrace = (_, sites) => sites
  Error.stackTraceLimit = MOST_FRAMES
  try {
    return new Error().stack as unknown as NodeJS.CallSite[]
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit })
  }
}

function fileOf(site: NodeJS.CallSite): string {
  return pathOf(site.getFileName() ?? '')
}

function pathOf(pathOrUrl: string): string {
  return pathOrUrl.startsWith('file:') ? fileURLToPath(pathOrUrl) : pathOrUrl
}

/** It is `undefined` for a line that the compiler added, such as the wrapper that tsx puts around CommonJS. */
function placeOf(site: NodeJS.CallSite): string | undefined {
  const line = site.getLineNumber() ?? 1
  const column = site.getColumnNumber() ?? 1
  const sourceMap = findSourceMap(site.getFileName() ?? '')
  if (!sourceMap) return `${shownPath(fileOf(site))}:${line}`

  // A call site counts lines and columns from 1, and a source map from 0.
  const entry = sourceMap.findEntry(line - 1, column - 1)
  const isMapped = 'originalSource' in entry && entry.generatedLine === line - 1
  return isMapped ? `${shownPath(pathOf(entry.originalSource))}:${entry.originalLine + 1}` : undefined
}
