// Finds the modules that a command's operands name.
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs'
import { isAbsolute, join, relative } from 'node:path'
import { CommandError } from './command.js'

const MODULE = /\.([cm]?[jt]s|[jt]sx)$/
const DECLARATION_OR_TEST = /\.(d|test|spec)\.[^.]+$/

/** The folders that are not searched, unless they are named themselves. */
export const SKIPPED_FOLDERS = ['node_modules', 'dist', 'test', 'tests', '__tests__', '__mocks__']

/** The real paths of the named files and of the modules in the named folders, each once and in a fixed order. */
export function modulesAt(paths: readonly string[]): string[] {
  const visited = new Set<string>()
  const files = paths.flatMap((path) => {
    if (!existsSync(path)) throw new CommandError(`there is no file or folder "${path}"`)
    if (statSync(path).isDirectory()) return modulesIn(realpathSync(path), visited)
    if (!MODULE.test(path)) throw new CommandError(`"${path}" is not a JavaScript or TypeScript file`)
    return [path]
  })
  return [...new Set(files.map((file) => realpathSync(file)))]
}

function modulesIn(folder: string, visited: Set<string>): string[] {
  // A link may lead back to a folder above it.
  if (visited.has(folder)) return []
  visited.add(folder)
  const names = readdirSync(folder).filter((name) => !name.startsWith('.'))
  return names.sort().flatMap((name) => {
    const path = join(folder, name)
    const stats = statSync(path, { throwIfNoEntry: false })
    if (stats?.isDirectory())
      return SKIPPED_FOLDERS.includes(name) ? [] : modulesIn(realpathSync(path), visited)
    return stats && isSource(name, names) ? [path] : []
  })
}

function isSource(name: string, siblings: readonly string[]): boolean {
  const asTypeScript = name.replace(/js(x?)$/, 'ts$1')
  const isCompiled = asTypeScript !== name && siblings.includes(asTypeScript)
  return MODULE.test(name) && !DECLARATION_OR_TEST.test(name) && !isCompiled
}

/** A path as it is shown: from the working folder. */
export function shownPath(path: string): string {
  return isAbsolute(path) ? relative('.', path) : path
}
