// `npm run test:package`. Not a part of `npm test`, since it downloads packages.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { test } from 'uvu'
import { TSC } from '../support/project.js'
import { withScratchDatabase } from '../support/scratch.js'
import { asDeveloped, consumer, manifest, pack } from './consumer.js'
import { EXPORTS } from './exports.js'
import { migrate } from './walkthrough.js'

const USER = "[ User { id: 9007199254740993n, name: 'ada', secret: '' } ]\n"
const PRODUCT = "[ { id: 9007199254740993n, name: 'kettle' } ]\n"
const PRODUCT_AND_COUNT = `${PRODUCT}3n\n`
const ORDER_ITEMS = `create table order_items (
  id int generated always as identity primary key, product_id int8 not null, unit_price numeric not null)`
const ORDER_ITEM = "[ { id: 1, productId: 9007199254740993n, unitPrice: '19.90' } ]\n"

const COMPILERS = { ts5: '5.9', ts6: '6', ts7: '7' }
const NODENEXT = ['--module', 'nodenext']
const BUNDLER = ['--module', 'esnext', '--moduleResolution', 'bundler']
// Checking the libraries' declarations is slow, so each compiler does it only once in each project.
const QUICK = [...NODENEXT, '--skipLibCheck']
const TYPED_0_1 = ['inference-0.1.ts', 'wrappers-0.1.ts']
const TYPED_0_2 = ['inference-0.2.ts', 'wrappers-0.2.ts']
const MAIN_JOB = ['main-job.mts', 'main-job.cts']
const PG_JOB = ['pg-job.mts', 'pg-job.cts']
const QUERIES = ['notes-query.mts', 'notes-table.cts']
const BASE = asDeveloped('fp-ts', 'io-ts', 'postgres', '@types/node')

const [tools, withoutPg, withPg] = [consumer(), consumer(), consumer()]
const { tarball, files } = pack(tools.folder)

test.before(() => {
  tools.install(...Object.entries(COMPILERS).map(([alias, version]) => `${alias}@npm:typescript@${version}`))
  withoutPg.install(tarball, ...BASE)
  withPg.install(tarball, ...BASE, ...asDeveloped('pg', '@types/pg', 'tsx', 'zod', 'valibot', 'arktype'))
  console.log(`Node ${process.version}, pg ${withPg.versionOf('pg')}`)
  console.log(`TypeScript ${Object.keys(COMPILERS).map(tools.versionOf).join(', ')}`)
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

test('rowfold does not bring its optional peers along', () => {
  const present = ['rowfold', 'pg', '@types/pg', 'tsx'].filter((name) => existsSync(withoutPg.pathOf(name)))
  assert.deepEqual(present, ['rowfold'])
})

test('the entries export the values of each release, and no others', () => {
  const exportsOf = (project: typeof withPg, entry: string) =>
    JSON.parse(
      project.node(['-e', `import('${entry}').then((all) => console.log(JSON.stringify(Object.keys(all))))`]),
    )
  assert.deepEqual(exportsOf(withoutPg, 'rowfold'), EXPORTS.values.toSorted())
  assert.deepEqual(exportsOf(withPg, 'rowfold/pg'), ['database'])
  assert.deepEqual(exportsOf(withoutPg, 'rowfold/check'), ['drawFindings', 'verify'])
})

test('the main entries load neither the checker nor the command', () => {
  const checkerFilesOf = (entry: string) =>
    withPg.filesLoadedBy(entry).filter((url) => /\/rowfold\/dist\/(check|cli)\b/.test(url))
  assert.deepEqual(checkerFilesOf('rowfold'), [])
  assert.deepEqual(checkerFilesOf('rowfold/pg'), [])
  assert.notDeepEqual(checkerFilesOf('rowfold/check'), [])
})

/** The installed command passes a project's queries, as ESM and as CommonJS, and fails them after a migration. */
const assertChecks = (project: typeof withPg, node = process.execPath) =>
  withScratchDatabase(async (url) => {
    const check = () => project.rowfold(['check', '--url', url, ...QUERIES], node)

    await migrate(url, 'create table notes (id int primary key, body text not null)')
    assert.deepEqual(check(), { status: 0, output: 'Checked 1 query and 1 table: no findings.\n' })
    await migrate(url, 'alter table notes alter body drop not null')
    const { status, output } = check()
    assert.equal(status, 1, output)
    assert.match(output, /^notes-query\.mts:4 +noteById\n +error .*nullable/m)
    assert.match(output, /^notes-table\.cts:4 +Notes\n +error .*nullable/m)
  })

test('the installed command checks TypeScript', () => assertChecks(withPg))

/** The installed command generates mappers, through which a program writes and reads, and which pass the check. */
const assertGenerates = (project: typeof withPg) =>
  withScratchDatabase(async (url) => {
    await migrate(url, ORDER_ITEMS)
    const generated = project.rowfold(['generate', '--url', url, '--out', 'generated.ts'])
    assert.equal(generated.status, 0, generated.output)

    project.compile(TSC, ...QUICK, 'generated-job.ts')
    assert.equal(project.node(['generated-job.js'], { DATABASE_URL: url }), ORDER_ITEM)

    const checked = project.rowfold(['check', '--strict', '--url', url, 'generated.ts'])
    assert.deepEqual(checked, { status: 0, output: 'Checked 0 queries and 1 table: no findings.\n' })
  })

test('the installed command generates mappers that work', () => assertGenerates(withPg))

test('without tsx, the installed command runs, and says what TypeScript needs', () => {
  assert.deepEqual(withoutPg.rowfold(['--version']), { status: 0, output: `${manifest.version}\n` })
  const { status, output } = withoutPg.rowfold(['check', ...QUERIES])
  assert.equal(status, 2)
  assert.match(output, /npm install --save-dev tsx/)
})

for (const [alias, version] of Object.entries(COMPILERS)) {
  const tsc = tools.pathOf(alias, 'bin/tsc')

  test(`TypeScript ${version}: without pg, the programs of 0.1.0 compile, and a job writes and reads`, () => {
    assert.ok(tools.node([tsc, '--version']).startsWith(`Version ${version}.`))
    withoutPg.compile(tsc, ...NODENEXT, ...TYPED_0_1, ...MAIN_JOB)
    assert.equal(withoutPg.outputOf('main-job'), USER)
  })

  test(`TypeScript ${version}: with pg, the programs of 0.2.0 compile, and a job writes and reads`, () => {
    withPg.compile(tsc, ...NODENEXT, ...TYPED_0_2, ...PG_JOB)
    assert.equal(withPg.outputOf('pg-job'), PRODUCT_AND_COUNT)
  })

  test(`TypeScript ${version}: the job also runs with experimentalDecorators`, () => {
    withoutPg.compile(tsc, ...QUICK, '--experimentalDecorators', ...MAIN_JOB)
    assert.equal(withoutPg.outputOf('main-job'), USER)
  })

  test(`TypeScript ${version}: the types also hold under bundler resolution`, () => {
    withPg.compile(tsc, ...BUNDLER, '--skipLibCheck', '--noEmit', ...TYPED_0_1, ...TYPED_0_2, 'main-job.mts')
  })
}

test('the lowest pg and tsx of the peer ranges work', async () => {
  const lowestOf = (name: string): string => manifest.peerDependencies[name].replace('^', '')
  const lowest = lowestOf('pg')
  const project = consumer()
  project.install(
    '--save-exact',
    tarball,
    ...BASE,
    `pg@${lowest}`,
    `tsx@${lowestOf('tsx')}`,
    ...asDeveloped('@types/pg'),
  )
  project.compile(TSC, ...QUICK, ...PG_JOB)
  assert.equal(project.versionOf('pg'), lowest)
  assert.equal(project.outputOf('pg-job'), PRODUCT_AND_COUNT)
  await assertChecks(project)
})

test('both programs and the command run on the newest Node', async () => {
  const project = consumer()
  // The package fetches its binary in an install script.
  project.write('package.json', '{ "private": true, "allowScripts": { "node": true } }')
  project.run('npm', ['install', '--no-audit', '--no-fund', 'node@latest'])
  const node = project.pathOf('node/bin/node')
  const version = project.run(node, ['--version']).trim()
  console.log(`\nThe newest Node is ${version}`)
  assert.equal(version, `v${project.versionOf('node')}`)

  withPg.compile(TSC, ...QUICK, ...MAIN_JOB, ...PG_JOB)
  assert.equal(withPg.outputOf('main-job', node), USER)
  assert.equal(withPg.outputOf('pg-job', node), PRODUCT_AND_COUNT)
  await assertChecks(withPg, node)
})

test('the last commit installs from a git URL, and generates, writes, reads and checks', async () => {
  const project = consumer()
  project.install(`git+${pathToFileURL('.').href}`, ...BASE, ...asDeveloped('tsx'))
  project.compile(TSC, ...QUICK, ...MAIN_JOB)
  assert.equal(project.outputOf('main-job'), USER)
  await assertChecks(project)
  await assertGenerates(project)
})

test.run()
