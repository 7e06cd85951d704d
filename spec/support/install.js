// Installs the dependencies where some are missing. Plain JavaScript, since tsx is one of them.
import { execSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'

const root = new URL('../../', import.meta.url)
const { devDependencies } = JSON.parse(readFileSync(new URL('package.json', root), 'utf8'))
const isInstalled = (name) => existsSync(new URL(`node_modules/${name}/package.json`, root))

if (!Object.keys(devDependencies).every(isInstalled)) {
  execSync('npm ci --include=dev', { cwd: root, stdio: 'inherit' })
}
