// All of the library's mappers and queries. They are values, so `rowfold check` finds them by importing this file.
import { pipe } from 'fp-ts/lib/function.js'
import {
  boolean,
  ClassMapper,
  construct,
  field,
  fromTable,
  int,
  keyedBy,
  literal,
  many,
  query,
  string,
  struct,
  table,
  type NewRow,
  type PromiseDatabase,
} from 'rowfold'
import { Book, Copy, type Condition } from './model.js'

const condition = literal('good', 'worn', 'damaged')

const Books = table('books', ClassMapper.of(Book), { key: ['id'], generated: ['id'] })

const Copies = table(
  'copies',
  construct(
    Copy,
    ['barcode', field(string)],
    ['bookId', field(int)],
    ['onLoan', field(boolean)],
    ['condition', field(condition)],
  ),
  { key: ['barcode'], optional: ['onLoan', 'condition'] },
)

// The join has a row for each copy. Rows with the same book fold into one holding.
const Holding = pipe(
  struct({
    book: pipe(Books.mapper, fromTable('books')),
    copies: many(pipe(Copies.mapper, fromTable('copies'), keyedBy('barcode'))),
  }),
  keyedBy('book'),
)

const allHoldings = query.forList(
  `select books.*, copies.*
   from books left join copies on copies.book_id = books.id
   order by books.first_published, copies.barcode`,
  {},
  Holding,
)

const newestBooks = query.forList(
  'select * from books order by acquired_at desc, id desc limit :count',
  { count: int },
  Books.mapper,
)

const returnCopy = query.forOption(
  `update copies set on_loan = false, condition = :condition
   where barcode = :barcode and on_loan
   returning *`,
  { barcode: string, condition },
  Copies.mapper,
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

  /** Notes the state that a copy came back in. It gives `undefined` if the copy was not out. */
  takeBack(barcode: string, condition: Condition) {
    return this.db.run(returnCopy({ barcode, condition }))
  }

  /** Each book with its copies, oldest book first. */
  holdings() {
    return this.db.run(allHoldings())
  }

  /** The books that were acquired last, newest first. */
  newest(count: number) {
    return this.db.run(newestBooks({ count }))
  }
}
