export const SCHEMA = `
  create type condition as enum ('good', 'worn', 'damaged');
  create table books (
    id int generated always as identity primary key,
    title text not null,
    first_published int not null,
    acquired_at timestamptz not null default clock_timestamp()
  );
  create table copies (
    barcode text primary key,
    book_id int not null references books,
    on_loan boolean not null default false,
    condition condition not null default 'good'
  )`
