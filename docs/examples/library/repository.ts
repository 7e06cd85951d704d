// All of the library's mappers and queries.
import { pipe } from 'fp-ts/lib/function.js'
import {
  boolean,
  ClassMapper,
  construct,
  field,
  fromTable,
  int,
  keyedBy,
  many,
  string,
  struct,
  table,
  type NewRow,
  type PromiseDatabase,
} from 'rowfold'
import { Book, Copy } from './model.js'

const Books = table('books', ClassMapper.of(Book), { key: ['id'], generated: ['id'] })

const Copies = table(
  'copies',
  construct(Copy, ['barcode', field(string)], ['bookId', field(int)], ['onLoan', field(boolean)]),
  { key: ['barcode'], optional: ['onLoan'] },
)

// The join has a row for each copy. Rows with the same book fold into one holding.
const Holding = pipe(
  struct({
    book: pipe(Books.mapper, fromTable('books')),
    copies: many(pipe(Copies.mapper, fromTable('copies'), keyedBy('barcode'))),
  }),
  keyedBy('book'),
)

export type NewCopy = NewRow<typeof Copies>

/** Works on a pool or inside a transaction, whichever it is given. */
export class Library {
  constructor(private readonly db: PromiseDatabase) {}

  /** Stores a book with its copies, or nothing if one of them is refused. */
  acquire(book: NewRow<typeof Books>, barcodes: readonly string[]) {
    return this.db.transaction(async (tx) => {
      const stored = await tx.insert(Books, book)
      await tx.insertAll(
        Copies,
        barcodes.map((barcode) => ({ barcode, bookId: stored.getId() })),
      )
      return stored
    })
  }

  /** Stores any number of copies without holding them all in memory, and gives their number. */
  importCopies(copies: Iterable<NewCopy> | AsyncIterable<NewCopy>) {
    return this.db.insertAll(Copies, copies)
  }

  /** Gives the lent copy, or `undefined` if it is unknown or already out. */
  lend(barcode: string) {
    return this.db.patch(Copies, { barcode, onLoan: false }, { onLoan: true })
  }

  /** Each book with its copies, oldest book first. */
  holdings() {
    return this.db.queryForList(
      `select books.*, copies.*
       from books left join copies on copies.book_id = books.id
       order by books.first_published, copies.barcode`,
      Holding,
    )
  }
}
