// Users' projects that have a fresh build of rowfold, and a way to run its command in them.
import { spawnSync } from 'node:child_process'
import * as fs from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { linkedProject } from '../support/project.js'

const home = linkedProject().folder

/** The `node_modules` that all projects share, in the folder above them. It has no tsx. */
export const MODULES = join(home, 'node_modules')
export const BIN = join(MODULES, 'rowfold', JSON.parse(fs.readFileSync('package.json', 'utf8')).bin.rowfold)

/** A project with these files. `rowfold` runs the command there, on the database of `url`. */
export function projectOf(url: string, files: Record<string, string>, { hasTsx = true } = {}) {
  const folder = fs.mkdtempSync(join(home, 'project-'))
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(folder, name)), { recursive: true })
    fs.writeFileSync(join(folder, name), text)
  }
  if (hasTsx) {
    fs.mkdirSync(join(folder, 'node_modules'))
    fs.symlinkSync(resolve('node_modules/tsx'), join(folder, 'node_modules/tsx'), 'junction')
  }

  const unset = { NO_COLOR: undefined, FORCE_COLOR: undefined, NODE_PATH: undefined }
  const options = { cwd: folder, env: { ...process.env, ...unset, DATABASE_URL: url }, timeout: 60_000 }
  const rowfold = (args: readonly string[], env: NodeJS.ProcessEnv = {}) => {
    const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], {
      ...options,
      env: { ...options.env, ...env },
      encoding: 'utf8',
    })
    return { status, stdout, stderr }
  }
  return { folder, options, rowfold }
}
