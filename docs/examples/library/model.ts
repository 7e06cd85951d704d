// The library's classes. They know nothing of the database.

/** A bean: it starts empty and is filled through its setters. */
export class Book {
  private id = 0
  private title = ''
  private firstPublished = 0

  getId() {
    return this.id
  }
  setId(id: number) {
    this.id = id
  }
  getTitle() {
    return this.title
  }
  setTitle(title: string) {
    this.title = title
  }
  getFirstPublished() {
    return this.firstPublished
  }
  setFirstPublished(year: number) {
    this.firstPublished = year
  }
}

export type Condition = 'good' | 'worn' | 'damaged'

/** One printed copy of a book. It is immutable, so its values come through the constructor. */
export class Copy {
  constructor(
    readonly barcode: string,
    readonly bookId: number,
    readonly onLoan: boolean,
    readonly condition: Condition,
  ) {}
}
