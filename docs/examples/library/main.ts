// Run with `npm run example`, which sets DATABASE_URL to an empty database.
import assert from 'node:assert/strict'
import postgres from 'postgres'
import { database } from 'rowfold'
import { Book } from './model.js'
import { Library, type NewCopy } from './repository.js'
import { SCHEMA } from './schema.js'

function* delivery(book: Book, count: number): Generator<NewCopy> {
  for (let number = 1; number <= count; number++) yield { barcode: `D-${number}`, bookId: book.getId() }
}

const sql = postgres(process.env.DATABASE_URL!)
try {
  const db = database(sql).promises
  await db.update(SCHEMA)
  const library = new Library(db)

  const frankenstein = new Book()
  frankenstein.setTitle('Frankenstein')
  frankenstein.setFirstPublished(1818)
  await library.acquire(frankenstein, ['F-1', 'F-2'])
  await library.lend('F-2')

  // A plain object of a bean's properties serves too.
  await library.acquire({ title: 'Moby-Dick', firstPublished: 1851 }, [])
  const dracula = await library.acquire({ title: 'Dracula', firstPublished: 1897 }, [])
  await library.importCopies(delivery(dracula, 10_000))

  const report = (await library.holdings()).map(({ book, copies }) => {
    const onLoan = copies.filter((copy) => copy.onLoan).length
    return `${book.getTitle()} (${book.getFirstPublished()}): ${copies.length} copies, ${onLoan} on loan`
  })
  console.log(report.join('\n'))
  assert.deepEqual(report, [
    'Frankenstein (1818): 2 copies, 1 on loan',
    'Moby-Dick (1851): 0 copies, 0 on loan',
    'Dracula (1897): 10000 copies, 0 on loan',
  ])
} finally {
  await sql.end()
}
