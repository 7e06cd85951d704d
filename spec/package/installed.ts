// `npm run test:package`. Not a part of `npm test`, since it downloads packages.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { test } from 'uvu'
import { emptyProject, STRICT, TSC } from '../support/project.js'

const PRINTED = "[ User { id: 9007199254740993n, name: 'ada', secret: '' } ]\n"
const COMPILERS = { ts5: '5.9', ts6: '6', ts7: '7' }
const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
const peers = ['fp-ts', 'io-ts', 'postgres', '@types/node'].map((name) => `${name}@${devDependencies[name]}`)
const source = (name: string) => readFileSync(`spec/package/${name}.ts`, 'utf8')

function install(project: ReturnType<typeof emptyProject>, ...packages: string[]) {
  project.run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...peers, ...packages])
  for (const extension of ['mts', 'cts']) project.write(`main.${extension}`, source('main-job'))
}

const project = emptyProject()
const packed = execFileSync('npm', ['pack', '--json', '--silent', '--pack-destination', project.folder], {
  encoding: 'utf8',
})
const [{ filename, files }] = JSON.parse(packed) as [{ filename: string; files: { path: string }[] }]
const tarball = join(project.folder, filename)

test.before(() => {
  install(
    project,
    tarball,
    ...Object.entries(COMPILERS).map(([alias, version]) => `${alias}@npm:typescript@${version}`),
  )
  project.write('inference.ts', source('inference'))
})

test('only the build, its sources and the notices are packed', () => {
  const paths = files.map(({ path }) => path)
  const built = paths
    .filter((path) => path.startsWith('src/'))
    .flatMap((path) => [
      path,
      ...['js', 'js.map', 'd.ts', 'd.ts.map'].map((end) => path.replace(/^src(.*)ts$/, `dist$1${end}`)),
    ])
  assert.deepEqual(paths.sort(), [...built, 'CHANGELOG.md', 'LICENSE', 'README.md', 'package.json'].sort())
})

test('publint and attw pass', () => {
  execFileSync('node_modules/.bin/publint', ['run', tarball, '--strict'], { stdio: 'inherit' })
  execFileSync('node_modules/.bin/attw', [tarball, '--profile', 'esm-only'], { stdio: 'inherit' })
})

for (const [alias, version] of Object.entries(COMPILERS)) {
  const tsc = (...args: string[]) => project.node([`node_modules/${alias}/bin/tsc`, ...args])

  test(`TypeScript ${version} compiles a consumer under nodenext and bundler`, () => {
    assert.ok(tsc('--version').startsWith(`Version ${version}.`))
    for (const [module, resolution] of [
      ['nodenext', 'nodenext'],
      ['esnext', 'bundler'],
    ] as const) {
      assert.equal(
        tsc(
          ...STRICT,
          '--noEmit',
          '--module',
          module,
          '--moduleResolution',
          resolution,
          'inference.ts',
          'main.mts',
        ),
        '',
      )
    }
  })

  for (const style of [[], ['--experimentalDecorators']]) {
    test(`TypeScript ${version} ${style}: the main job runs by import and by require`, () => {
      tsc(...STRICT, ...style, '--module', 'nodenext', 'main.mts', 'main.cts')
      assert.deepEqual([project.node(['main.mjs']), project.node(['main.cjs'])], [PRINTED, PRINTED])
    })
  }
}

test('the last commit installs from a git URL', () => {
  const fromGit = emptyProject()
  install(fromGit, `git+${pathToFileURL('.').href}`)
  fromGit.node([TSC, ...STRICT, '--module', 'nodenext', 'main.mts'])
  assert.equal(fromGit.node(['main.mjs']), PRINTED)
})

test.run()
