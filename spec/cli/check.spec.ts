import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { test } from 'uvu'
import { SCHEMA } from '../../docs/examples/library/schema.js'
import { schema, sql, url as serverUrl } from '../support/db.js'
import { STRICT, TSC } from '../support/project.js'
import { freePort } from '../support/server.js'
import { BIN, MODULES, projectOf } from './projects.js'

const url = `${serverUrl}${serverUrl.includes('?') ? '&' : '?'}search_path=${schema}`
const project = (files: Record<string, string>, options?: { hasTsx: boolean }) =>
  projectOf(url, files, options)
/** It starts sooner, and serves where all files are JavaScript. */
const plainProject = (files: Record<string, string>) => project(files, { hasTsx: false })

test.before(async () => {
  await sql.unsafe(`
    create table notes (id int primary key, body text not null, topic text);
    create function shout(text) returns text language plpgsql as 'begin return upper($1); end'`)
})

const IMPORTS = "import { field, query, string } from 'rowfold'\n"
const selecting = (columns: string) => `query.forList('select ${columns} from notes', {}, field(string))`
const GOOD = IMPORTS + selecting('body')
const BAD = IMPORTS + selecting('topic')
const DOUBTFUL = IMPORTS + selecting('shout(body)')
const PASSED = { status: 0, stdout: 'Checked 1 query and 0 tables: no findings.\n', stderr: '' }

/** The heading of each subject that has findings. */
const headingsIn = (stdout: string) => stdout.split('\n').filter((line) => /^\S+:\d+ /.test(line))
const placesIn = (stdout: string) => headingsIn(stdout).map((line) => line.split(' ')[0])

function assertFails(result: { status: number | null; stdout: string; stderr: string }, message: RegExp) {
  assert.match(result.stderr, message)
  assert.deepEqual([result.status, result.stdout], [2, ''])
}

test('--help and --version need no database', () => {
  const { rowfold } = plainProject({})
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'))
  const run = (...args: string[]) => rowfold(args, { DATABASE_URL: undefined })
  assert.deepEqual(run('--version'), { status: 0, stdout: `${version}\n`, stderr: '' })
  assert.match(run('-h').stdout, /^Usage: rowfold <command>.*\n {2}check /s)
  const { status, stdout } = run('check', '--help')
  assert.equal(status, 0)
  assert.match(stdout, /node_modules.*--url.*--strict/s)
  assertFails(run(), /name a command\n\nUsage/)
})

test('a mistake in the arguments is one line that says what to do', () => {
  const { rowfold } = plainProject({ 'good.js': GOOD, 'notes.sql': '', 'empty/a.test.js': GOOD })
  const mistakes = {
    chekc: 'unknown command "chekc"; did you mean check?',
    help: 'unknown command "help"; did you mean --help?',
    deploy: 'unknown command "deploy"; rowfold --help lists the commands',
    '--strict check': 'the command comes before its flags, as in rowfold check --help',
    'check --stirct good.js': 'unknown flag --stirct; did you mean --strict?',
    'check --constructor': 'unknown flag --constructor; rowfold check --help lists the flags',
    'check --strict=no good.js': '--strict takes no value',
    'check good.js --url': '--url needs a value',
    'check good.js --url a --url b': '--url may be given only once',
    'check good.js --url=': '--url needs a value',
    'check --url --strict good.js': '--url needs a value',
    check: 'name the files or folders to check, as in rowfold check src/db',
    'check good.js gone.js': 'there is no file or folder "gone.js"',
    'check notes.sql': '"notes.sql" is not a JavaScript or TypeScript file',
    'check empty': 'found no module in empty; rowfold check --help says which files count',
  }
  for (const [line, message] of Object.entries(mistakes))
    assert.deepEqual(rowfold(line.split(' ')), { status: 2, stdout: '', stderr: `rowfold: ${message}\n` })
})

test('errors fail, warnings fail only with --strict, and no subject is a failure of its own', () => {
  const { rowfold } = plainProject({
    'good.js': GOOD,
    'bad.js': BAD,
    'doubtful.js': DOUBTFUL,
    'none.js': IMPORTS,
  })
  assert.deepEqual(rowfold(['check', '--strict', 'good.js']), PASSED)

  const all = rowfold(['check', '.'])
  assert.equal(all.status, 1)
  assert.match(
    all.stdout,
    /^bad\.js:2 .*\n {2}error .*\n\ndoubtful\.js:2 .*\n {2}warning .*\n\nChecked 3 queries and 0 tables: 1 error, 1 warning\.\n$/,
  )

  const lenient = rowfold(['check', 'doubtful.js'])
  assert.equal(lenient.status, 0)
  assert.deepEqual(rowfold(['check', 'doubtful.js', '--strict']), { ...lenient, status: 1 })
  assertFails(rowfold(['check', 'none.js']), /found no query or table in 1 module/)
})

test('--url outranks DATABASE_URL, and a database that cannot be reached is exit 2', async () => {
  const { rowfold } = plainProject({ 'good.js': GOOD })
  const closed = `postgres://ada@127.0.0.1:${await freePort()}/app`
  assert.deepEqual(rowfold(['check', 'good.js', '--url', url], { DATABASE_URL: closed }), PASSED)
  assertFails(rowfold(['check', 'good.js'], { DATABASE_URL: closed }), /could not connect.*ECONNREFUSED/)
  assertFails(rowfold(['check', 'good.js'], { DATABASE_URL: '' }), /set DATABASE_URL or pass --url/)
})

test('no password is printed', async () => {
  const { rowfold } = plainProject({ 'good.js': GOOD })
  const at = `127.0.0.1:${await freePort()}/app`
  const urls = [
    ...['hunter2', 'hunter2@hunter2', '1/hunter2', 'hunter2?hunter2'].map(
      (secret) => `postgres://ada:${secret}@${at}`,
    ),
    `postgres://ada@${at}?password=hunter2`,
    `mysql://ada:hunter2@${at}`,
    'host=127.0.0.1 password=hunter2',
  ]
  const tries = urls.flatMap((each) => [
    ['check', 'good.js', '--url', each],
    ['check', each],
  ])
  for (const args of [...tries, [urls[0]!], ['check', `--ulr=${urls[0]}`]]) {
    const result = rowfold(args)
    assertFails(result, /^rowfold: /)
    assert.doesNotMatch(result.stderr, /hunter2/)
  }
})

test("a password in a module's error is hidden", () => {
  // A server that trusts its clients takes any password.
  const password = String(sql.options.pass || 'hunter2')
  const { rowfold } = plainProject({
    'throws.js': 'throw new Error(`${process.env.SECRET} is wrong for postgres://ada:other@host/app`)',
  })
  const result = rowfold(['check', 'throws.js'], { PGPASSWORD: password, SECRET: password })
  assertFails(result, /Error: \*\*\* is wrong for \S+ada:\*\*\*@host/)
})

const TYPED = {
  'db/helper.ts': `${IMPORTS}
    export interface Unused {
      readonly lines: 'that the compiler removes'
    }
    export function listOf(column: string) {
      return query.forList(\`select \${column} from notes\`, {}, field(string))
    }`,
  'db/notes.ts': `import { ClassMapper, Column, field, query, string, table } from 'rowfold'
    import { listOf } from '@db/helper.js'

    class Note {
      @Column(string) topic = ''
    }
    export const Notes = table('notes', ClassMapper.of(Note))
    ${selecting('topic as hidden')}
    export const topics = listOf('topic')
    export const others = ['topic as other'].map(listOf)`,
  'db/a.ts': "import './notes.js'",
}

for (const type of ['module', 'commonjs']) {
  for (const experimentalDecorators of [false, true]) {
    test(`TypeScript of type ${type} with experimentalDecorators ${experimentalDecorators} has its places named`, () => {
      const compilerOptions = { experimentalDecorators, paths: { '@db/*': ['./db/*'] } }
      const { rowfold } = project({
        ...TYPED,
        'package.json': JSON.stringify({ type }),
        'tsconfig.json': JSON.stringify({ compilerOptions }),
      })
      const { status, stdout, stderr } = rowfold(['check', 'db'])
      assert.deepEqual([status, stderr], [1, ''])
      assert.deepEqual(headingsIn(stdout), [
        'db/notes.ts:7  Notes',
        'db/notes.ts:8  select topic as hidden from notes',
        'db/helper.ts:7  topics  (called from db/notes.ts:9)',
        'db/helper.ts:7  select topic as other from notes  (called from db/notes.ts:10)',
      ])
    })
  }
}

test('ESM and CommonJS mix, also where tsx is loaded already', () => {
  const { rowfold } = project({
    'a.mts': IMPORTS + selecting('topic as a'),
    'b.cts': IMPORTS + selecting('topic as b'),
    'c.cjs': `const { field, query, string } = require('rowfold')\nrequire('rowfold/pg')\n${selecting('topic as c')}`,
  })
  for (const NODE_OPTIONS of ['', '--import tsx'])
    assert.deepEqual(placesIn(rowfold(['check', '.'], { NODE_OPTIONS }).stdout), [
      'a.mts:2',
      'b.cts:2',
      'c.cjs:3',
    ])
})

test('without tsx, TypeScript says what it needs, and compiled code points to its source', async () => {
  const { rowfold, options } = plainProject({
    'src/notes.ts': `${IMPORTS}type Gone = 1\n\n${selecting('topic')}`,
  })
  assertFails(
    rowfold(['check', 'src']),
    /^rowfold: could not load src.notes\.ts: .*npm install --save-dev tsx\n$/,
  )

  const flags = [...STRICT, '--module', 'nodenext', '--noCheck', '--sourceMap', '--outDir', 'dist']
  assert.deepEqual(await once(spawn(process.execPath, [TSC, ...flags, 'src/notes.ts'], options), 'close'), [
    0,
    null,
  ])
  assert.deepEqual(placesIn(rowfold(['check', 'dist']).stdout), ['src/notes.ts:4'])
})

test("a folder's tests, declarations, builds and packages are not imported, unless they are named", () => {
  const skipped = [
    'a.test.ts',
    'a.spec.js',
    'a.d.ts',
    'a.js',
    '.b.js',
    'node_modules/c.js',
    'dist/d.js',
    'deep/__tests__/e.js',
  ]
  const { rowfold, folder } = project({
    ...Object.fromEntries(skipped.map((name) => [`src/${name}`, "throw new Error('was imported')"])),
    'src/a.ts': BAD,
    'src/deep/f #1.mjs': IMPORTS + selecting('body'),
  })
  symlinkSync(join(folder, 'src'), join(folder, 'src/deep/loop'), 'junction')
  assert.match(
    rowfold(['check', 'src', 'src/a.ts']).stdout,
    /Checked 2 queries and 0 tables: 1 error, 0 warnings/,
  )
  assertFails(rowfold(['check', 'src/a.test.ts']), /was imported/)
  assertFails(rowfold(['check', 'src/dist']), /was imported/)
})

test('a module that fails to load, in any way, is exit 2', () => {
  const failures: Record<string, [string, RegExp]> = {
    'throws.ts': [
      "type Gone = 1\nthrow new Error('no key', { cause: 'unset' })",
      /^rowfold: could not load throws\.ts:\n {2}Error: no key\n +at .*throws\.ts:2:7\)?\n {2}caused by 'unset'\n$/,
    ],
    'syntax.ts': ['const = 1', /could not load syntax\.ts:.*syntax\.ts:1:6/s],
    'imports.js': ["import './gone.js'", /could not load imports\.js:.*gone\.js/s],
    'exits.js': ['process.exit(0)', /a module called process\.exit/],
    'hangs.js': ['await new Promise(() => {})', /awaits something that never comes/],
    'rejects.js': ["Promise.reject(new Error('too late'))", /in the background\n {2}Error: too late/],
  }
  const files = Object.fromEntries(Object.entries(failures).map(([name, [code]]) => [name, code]))
  const { rowfold } = project({ ...files, 'good.js': GOOD })
  for (const [name, [, message]] of Object.entries(failures))
    assertFails(rowfold(['check', 'good.js', name]), message)
})

test('an open pool and a timer do not keep it from ending', () => {
  const { rowfold } = plainProject({
    'open.js': `import postgres from 'postgres'
      ${GOOD}
      await postgres(process.env.DATABASE_URL)\`select 1\`
      setInterval(() => {}, 1000)
      process.exitCode = 7`,
  })
  assert.deepEqual(rowfold(['check', 'open.js']), PASSED)
})

test('a second copy of rowfold is named as the cause', () => {
  const { rowfold, folder } = plainProject({ 'app/good.js': GOOD })
  cpSync(join(MODULES, 'rowfold'), join(folder, 'app/node_modules/rowfold'), { recursive: true })
  assertFails(rowfold(['check', 'app']), /two copies of rowfold are loaded: app.good\.js:2 uses another/)
})

test('a slow reader of a pipe gets all of the output, and one that leaves does not change the exit code', async () => {
  const { options } = plainProject({
    'wide.js': `import { field, query, string, struct } from 'rowfold'
      for (let n = 0; n < 40; n++) query.forList(\`select \${n} as n\`, {}, struct({ ['x'.repeat(20_000)]: field(string) }))`,
  })
  const start = () => spawn(process.execPath, [BIN, 'check', 'wide.js'], options)

  const slow = start()
  const ended = once(slow, 'close')
  await once(slow.stdout, 'readable')
  await sleep(300)
  const output = await text(slow.stdout)
  assert.ok(output.length > 500_000)
  assert.match(output.slice(-100), /Checked 40 queries and 0 tables: 40 errors, 0 warnings\.\n$/)
  assert.deepEqual(await ended, [1, null])

  const left = start()
  left.stdout.destroy()
  assert.deepEqual(await Promise.all([once(left, 'close'), text(left.stderr)]), [[1, null], ''])
})

test('colour and progress show only on a terminal, and NO_COLOR turns colour off', () => {
  const { rowfold } = plainProject({
    'bad.js': BAD,
    'tty.cjs': 'process.stdout.isTTY = process.stderr.isTTY = true',
  })
  const piped = rowfold(['check', 'bad.js'], { FORCE_COLOR: '1' })
  assert.deepEqual([piped.stdout.includes('\x1b'), piped.stderr], [false, ''])

  const terminal = { NODE_OPTIONS: '--require ./tty.cjs', TERM: 'xterm' }
  const coloured = rowfold(['check', 'bad.js'], terminal)
  assert.ok(coloured.stdout.includes('\x1b[31merror'))
  assert.ok(coloured.stderr.endsWith('Checking 1 of 1\x1b[1G\x1b[0K'))
  assert.equal(rowfold(['check', 'bad.js'], { ...terminal, NO_COLOR: '1' }).stdout, piped.stdout)
})

const EXAMPLE = 'docs/examples/library'
const exampleFiles = Object.fromEntries(
  readdirSync(EXAMPLE).map((name) => [name, readFileSync(join(EXAMPLE, name), 'utf8')]),
)

/** Checks the example against its schema, with no row in any table, after a migration. */
async function checkExampleAfter(migration: string) {
  await sql.unsafe(`${SCHEMA}; ${migration}`)
  const result = project(exampleFiles).rowfold(['check', 'repository.ts'])
  await sql.unsafe('drop table books, copies; drop type condition')
  return result
}

test('the example passes', async () => {
  assert.deepEqual(await checkExampleAfter(''), {
    ...PASSED,
    stdout: 'Checked 3 queries and 2 tables: no findings.\n',
  })
})

const MIGRATIONS = [
  [
    'alter table books rename acquired_at to acquired_on',
    'newestBooks',
    /"acquired_at".*"books\.acquired_on"/s,
  ],
  ['alter table copies alter book_id drop not null', 'returnCopy', /bookId: .*NULL.*nullable/],
  ["alter type condition add value 'lost'", 'allHoldings', /condition: .*lost.*literal/],
  ['alter table copies alter on_loan drop default', 'Copies', /onLoan: .*default.*optional/],
] as const

for (const [migration, subject, fix] of MIGRATIONS) {
  test(`on the example, "${migration}" fails with the file, the line and the fix`, async () => {
    const { status, stdout } = await checkExampleAfter(migration)
    const line =
      1 +
      exampleFiles['repository.ts']!.split('\n').findIndex((each) => each.startsWith(`const ${subject} =`))
    const block = stdout.split('\n\n').find((each) => each.startsWith(`repository.ts:${line} `))
    assert.equal(status, 1)
    assert.match(block ?? assert.fail(stdout), /\n {2}error /)
    assert.match(block!, fix)
  })
}

test('the manual shows what the command prints', async () => {
  const { stdout } = await checkExampleAfter('alter table copies alter on_loan drop default')
  assert.ok(readFileSync('docs/command.md', 'utf8').includes(`\`\`\`text\n${stdout}\`\`\``), stdout)
})

test.run()
