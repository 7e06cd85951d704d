// Each test runs in a transaction that is rolled back, so it leaves nothing for the next one.
import assert from 'node:assert/strict'
import postgres from 'postgres'
import { database } from 'rowfold'
import { test } from 'uvu'
import { Copy } from './model.js'
import { Library } from './repository.js'
import { SCHEMA } from './schema.js'

const sql = postgres(process.env.DATABASE_URL!)
const db = database(sql).promises
test.before(async () => void (await db.update(SCHEMA)))
test.after(() => sql.end())

const ROLLBACK = new Error('the test has passed')

const rolledBack = (work: (library: Library) => Promise<void>) => () =>
  db
    .transaction(async (tx) => {
      await work(new Library(tx))
      throw ROLLBACK
    })
    .catch((error: unknown) => {
      if (error !== ROLLBACK) throw error
    })

const MIDDLEMARCH = { title: 'Middlemarch', firstPublished: 1871 }
const WALDEN = { title: 'Walden', firstPublished: 1854 }

test(
  'each book comes once, with its copies or with none',
  rolledBack(async (library) => {
    const middlemarch = await library.acquire(MIDDLEMARCH, ['M-1', 'M-2'])
    const walden = await library.acquire(WALDEN, [])
    const id = middlemarch.getId()
    assert.deepEqual(await library.holdings(), [
      { book: walden, copies: [] },
      { book: middlemarch, copies: [new Copy('M-1', id, false, 'good'), new Copy('M-2', id, false, 'good')] },
    ])
  }),
)

test(
  'a book is not stored if one of its barcodes is taken',
  rolledBack(async (library) => {
    await library.acquire(MIDDLEMARCH, ['M-1'])
    await assert.rejects(library.acquire(WALDEN, ['W-1', 'M-1']), { constraint: 'copies_pkey' })
    const titles = (await library.holdings()).map(({ book }) => book.getTitle())
    assert.deepEqual(titles, ['Middlemarch'])
  }),
)

test(
  'a copy is lent only once',
  rolledBack(async (library) => {
    const walden = await library.acquire(WALDEN, ['W-1'])
    assert.deepEqual(await library.lend('W-1'), new Copy('W-1', walden.getId(), true, 'good'))
    assert.equal(await library.lend('W-1'), undefined)
  }),
)

test(
  'only a copy that is out comes back',
  rolledBack(async (library) => {
    const walden = await library.acquire(WALDEN, ['W-1'])
    assert.equal(await library.takeBack('W-1', 'worn'), undefined)
    await library.lend('W-1')
    assert.deepEqual(await library.takeBack('W-1', 'worn'), new Copy('W-1', walden.getId(), false, 'worn'))
  }),
)

test(
  'the newest books come first',
  rolledBack(async (library) => {
    await library.acquire(MIDDLEMARCH, [])
    const walden = await library.acquire(WALDEN, [])
    assert.deepEqual(await library.newest(1), [walden])
  }),
)

test.run()
