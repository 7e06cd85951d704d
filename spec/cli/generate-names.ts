// A schema whose names, labels and comments are hard to turn into code.
import fc from 'fast-check'
import { quoteName, quoteText } from '../../src/text/quote.js'

const WORDS =
  `__proto__ proto constructor toString to_string valueOf prototype then length class default await eval
  user_id userId USER_ID userid user__id user_id2 User name set_name setName set_name2 is_name date Date object promise
  record uint8_array range interval type_of class_mapper table string row date_row date_table date_mapper 1 01 2fa _ $
  na_n ß İ ǅ ƛ 名前 имя é e\u0301 😀 𐐀 ٣ ⸯ \u0301`.split(/\s+/)
const SIGNS = [
  ...` -.'"\`\\\n\r\t\u2028\u202e\ufeff`,
  '*/',
  '/*',
  '//',
  '${',
  '}',
  '@ts-expect-error',
  '@internal',
]
/** Each would end the program if it became code. */
const ESCAPES = ["'+process.exit(9)+'", '"+process.exit(9)+"', '*/process.exit(9)/*', '${process.exit(9)}']

const piece = fc.constantFrom(...WORDS, ...SIGNS, ...ESCAPES)
const text = fc
  .oneof(
    { weight: 4, arbitrary: piece },
    { weight: 2, arbitrary: fc.array(piece, { minLength: 2, maxLength: 4 }).map((all) => all.join('')) },
    { weight: 1, arbitrary: fc.string({ unit: 'binary', minLength: 1, maxLength: 6 }) },
  )
  .filter((each) => !each.includes('\0') && Buffer.byteLength(each) <= 63)
const texts = (count: number) => fc.uniqueArray(text, { minLength: count, maxLength: count })

const [TYPES, TABLES, COLUMNS] = [12, 40, 16]

/** The SQL of a schema in which each table has one row, and the texts that it was made of. */
export function awkwardSchema(schema: string, seed: number) {
  const [names = []] = fc.sample(texts(2 * TYPES + TABLES), { seed, numRuns: 1 })
  const lists = fc.sample(texts(COLUMNS), { seed, numRuns: names.length })
  const inSchema = (index: number) => `${quoteName(schema)}.${quoteName(names[index]!)}`
  const tables = names.slice(2 * TYPES).map((name, index) => ({
    name,
    // The first has all the words that could be taken for each other.
    columns: index === 0 ? WORDS : lists[2 * TYPES + index]!,
  }))

  const statements = [`create schema ${quoteName(schema)}`]
  for (let index = 0; index < TYPES; index++) {
    const [labels, attributes] = [lists[index]!, lists[TYPES + index]!]
    statements.push(
      `create type ${inSchema(index)} as enum (${labels.map(quoteText).join()})`,
      `comment on type ${inSchema(index)} is ${quoteText(labels.join(''))}`,
      `create type ${inSchema(TYPES + index)} as (${attributes.map((name) => `${quoteName(name)} int`).join()})`,
    )
  }
  tables.forEach(({ columns }, index) => {
    const [table, type] = [inSchema(2 * TYPES + index), index % TYPES]
    const typed = [
      inSchema(type),
      inSchema(TYPES + type),
      'timestamptz',
      'bytea',
      'int4range',
      'int primary key',
    ]
    const values = [
      quoteText(lists[type]![index % COLUMNS]!),
      `row(${[...Array(COLUMNS).keys()].join()})`,
      "'2024-01-01'",
      "'a'",
      "'[1,2)'",
    ]
    statements.push(
      `create table ${table} (${columns.map((name, at) => `${quoteName(name)} ${typed[at] ?? 'int'}`).join()})`,
      `insert into ${table} values (${columns.map((_, at) => values[at] ?? at).join()})`,
      `comment on table ${table} is ${quoteText(columns.join(' '))}`,
      ...columns.map((name) => `comment on column ${table}.${quoteName(name)} is ${quoteText(name)}`),
    )
  })
  return { text: statements.join(';\n'), tables, labels: lists.slice(0, TYPES).flat() }
}
