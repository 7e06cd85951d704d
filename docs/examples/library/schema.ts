export const SCHEMA = `
  create table books (
    id int generated always as identity primary key,
    title text not null,
    first_published int not null
  );
  create table copies (
    barcode text primary key,
    book_id int not null references books,
    on_loan boolean not null default false
  )`
