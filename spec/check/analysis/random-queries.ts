// Makes random queries. Each has the integers `a` and `b` and the `jsonb` `j`, so that any one fits inside any other.

/** Data with NULLs, rows without a match, and a table without rows. */
export const SETUP = `
  create table dense (a int not null, b int not null, j jsonb not null);
  create table sparse (a int not null, dropped int, b int, j jsonb);
  create table holes (a int, b int, j jsonb);
  create table empty (a int not null, b int not null, j jsonb not null);
  alter table sparse drop dropped;
  insert into dense values (1, 2, '{}'), (2, 2, 'null'), (4, 0, '1');
  insert into sparse values (1, null, null), (2, 1, 'null'), (3, null, '[]');
  insert into holes values (null, null, null), (null, 1, '2'), (2, null, null)`

/** What an expression may read. */
interface Reach {
  readonly numbers: readonly string[]
  readonly documents: readonly string[]
  readonly rows: readonly string[]
}

const NO_REACH: Reach = { numbers: [], documents: [], rows: [] }

const joined = (x: Reach, y: Reach): Reach => ({
  numbers: [...x.numbers, ...y.numbers],
  documents: [...x.documents, ...y.documents],
  rows: [...x.rows, ...y.rows],
})

const reachOf = (alias: string): Reach => ({
  numbers: [`${alias}.a`, `${alias}.b`],
  documents: [`${alias}.j`],
  rows: [alias],
})

const FRAMES = [
  '',
  'rows between 1 preceding and 1 following',
  'rows between 2 preceding and 1 preceding',
  'rows between 1 following and 2 following',
  'rows between 1 preceding and current row exclude current row',
  'groups current row exclude group',
  'groups current row exclude ties',
]

/** Writes SQL from a stream of random numbers. `depth` bounds the nesting. */
export class QueryMaker {
  private aliases = 0

  constructor(
    private readonly dice: Iterator<number>,
    private relations: readonly string[],
  ) {}

  /** A query, or a write that returns the same columns. */
  statement(depth: number): string {
    const table = this.pick(['dense', 'sparse', 'holes'])
    const both = joined(reachOf('w'), reachOf('v'))
    const tail = () =>
      `${this.pick(this.relations)} v where ${this.condition(both, 1)} returning ${this.list(both, 1)}`
    if (!this.oneIn(12)) return this.query(NO_REACH, depth)
    const change = table === 'dense' ? 'b = 1' : 'b = null, j = null'
    return this.oneIn(2)
      ? `update ${table} w set ${change} from ${tail()}`
      : `delete from ${table} w using ${tail()}`
  }

  query(outer: Reach, depth: number): string {
    if (depth <= 0 || !this.oneIn(3)) return this.select(outer, depth)
    const inner = () => `(${this.query(outer, depth - 1)})`
    const name = this.alias()
    return this.either(
      () => `${inner()} ${this.pick(['union', 'union all', 'intersect', 'except'])} ${inner()}`,
      () => `with ${name} as ${inner()} ${this.reading(name, () => this.select(outer, depth - 1))}`,
      () => {
        const reach = reachOf(name)
        const step = `select ${this.list(reach, 1)}, n + 1 from ${name} where n < 3 and ${this.condition(reach, 0)}`
        const start = `select *, 0 from ${inner()} start`
        return `with recursive ${name}(a, b, j, n) as (${start} union all ${step}) select a, b, j from ${name}`
      },
    )
  }

  private select(outer: Reach, depth: number): string {
    const [from, own] = this.from(outer, depth)
    const all = joined(own, outer)
    const body = `from ${from} ${this.oneIn(3) ? `where ${this.condition(all, 1)}` : ''}`
    const plain = () => `select ${this.list(all, depth)} ${body}`
    return this.either(
      plain,
      plain,
      plain,
      () => this.grouped(own, body),
      () => {
        const over = () => `over (order by ${this.pick(own.numbers)} ${this.pick(FRAMES)})`
        const numbers = [this.aggregate(own), this.windowFunction(own)].map((call) => `${call} ${over()}`)
        const documents = [`${this.jsonAggregate(own)} ${over()}`]
        return `select ${this.list(joined({ numbers, documents, rows: [] }, own), 1, false)} ${body}`
      },
    )
  }

  private grouped(own: Reach, body: string): string {
    const key = () => (this.oneIn(3) ? `coalesce(${this.pick(own.numbers)}, 0)` : this.pick(own.numbers))
    const [x, y] = [key(), key()]
    const sets = [`${x}, ${y}`, `rollup(${x}, ${y})`, `${x}, cube(${y})`, `grouping sets ((${x}), (${y}))`]
    const hasKeys = !this.oneIn(4)
    const numbers = [this.aggregate(own), this.aggregate(own), ...(hasKeys ? [x, y] : [])]
    const reach = { numbers, documents: [this.jsonAggregate(own)], rows: [] }
    const having = this.oneIn(3) ? `having ${this.condition(reach, 1, false)}` : ''
    const groupBy = hasKeys ? `group by ${this.pick([...sets, `${x}, ${y}`])}` : ''
    return `select ${this.list(reach, 1, false)} ${body} ${groupBy} ${having}`
  }

  private aggregate(reach: Reach): string {
    const name = this.pick(['min', 'max', 'bit_or'])
    return `${name}(${this.number(reach, 1, false)}) ${this.filter(reach)}`
  }

  private jsonAggregate(reach: Reach): string {
    const name = this.pick(['jsonb_agg(', "jsonb_object_agg('k', "])
    return `${name}${this.part(reach, 1, false)}) ${this.filter(reach)}`
  }

  private filter(reach: Reach): string {
    return this.oneIn(3) ? `filter (where ${this.condition(reach, 1, false)})` : ''
  }

  private windowFunction(reach: Reach): string {
    const [x, y] = [this.pick(reach.numbers), this.pick(reach.numbers)]
    return this.pick([
      `lag(${x})`,
      `lead(${x}, 1, ${y})`,
      `lag(1, ${x}, 0)`,
      `first_value(${x})`,
      `last_value(${x})`,
    ])
  }

  private from(outer: Reach, depth: number, joins = this.pick([0, 1, 1, 2])): [string, Reach] {
    if (joins === 0) return this.source(outer, depth)
    const onLeft = this.pick([0, joins - 1])
    const kind = this.pick(['join', 'left join', 'left join', 'right join', 'full join'])
    const [left, lefts] = this.from(outer, depth, onLeft)
    const mayBeLateral = kind === 'join' || kind === 'left join'
    const [right, rights] = this.from(mayBeLateral ? joined(outer, lefts) : outer, depth, joins - 1 - onLeft)
    const both = joined(lefts, rights)
    if (joins === 1 && this.oneIn(3)) {
      const alias = this.alias()
      const merged = { ...NO_REACH, numbers: [`${alias}.a`, `${alias}.a`] }
      return [`(${left} ${kind} ${right} using (a) as ${alias})`, joined(both, merged)]
    }
    const equality = `${this.pick(lefts.numbers)} = ${this.pick(rights.numbers)}`
    const condition = mayBeLateral ? this.pick([equality, 'true', this.condition(both, 1, false)]) : equality
    return [`(${left} ${kind} ${right} on ${condition})`, both]
  }

  private source(outer: Reach, depth: number): [string, Reach] {
    const alias = this.alias()
    if (depth <= 0 || this.oneIn(2)) return [`${this.pick(this.relations)} ${alias}`, reachOf(alias)]
    const subquery = () => `(${this.query(outer, depth - 1)}) ${alias}`
    const row = () =>
      `(${this.number(outer, 0)}, ${this.number(outer, 0)}, ${this.document(outer, 1, false)})`
    const series = `generate_series(1, ${this.pick([0, 1, 2])})`
    const array = `array[${this.number(outer, 0)}, ${this.number(outer, 0)}]`
    const source = this.either(
      subquery,
      subquery,
      subquery,
      subquery,
      () => `(values ${row()}, ${row()}) ${alias}(a, b, j)`,
      () => `rows from (${series}, unnest(${array}), jsonb_array_elements('[1]')) ${alias}(a, b, j)`,
      () => `(select unnest(${array}) a, ${this.pick([series, '1'])} b, '[]'::jsonb j) ${alias}`,
    )
    return [`lateral ${source}`, reachOf(alias)]
  }

  /** `nests` allows subqueries, which cannot read the aggregates around them. */
  private list(reach: Reach, depth: number, nests = true): string {
    const number = () => this.number(reach, this.pick([0, 1, depth]), nests)
    return `${number()} as a, ${number()} as b, ${this.document(reach, Math.max(depth, 1), nests)} as j`
  }

  private number(reach: Reach, depth: number, nests = true): string {
    if (depth <= 0)
      return reach.numbers.length === 0 || this.oneIn(10)
        ? this.pick(['1', '2', 'null::int'])
        : this.pick(reach.numbers)
    const x = () => this.number(reach, depth - 1, nests)
    const test = () => this.condition(reach, depth - 1, nests)
    return this.either(
      x,
      () => `(${x()} + ${x()})`,
      () => `${this.pick(['coalesce', 'coalesce', 'nullif', 'greatest'])}(${x()}, ${x()})`,
      () =>
        `case when ${test()} then ${x()} when ${test()} then ${x()} ${this.oneIn(4) ? '' : `else ${x()}`} end`,
      () => `(${this.condition(reach, 1, nests)})::int`,
      () => `abs(${x()})::text::int`,
      () => (nests ? this.scalar(reach, depth, ['a', 'max(a)', 'count(b)::int']) : x()),
    )
  }

  private scalar(reach: Reach, depth: number, choices: readonly string[]): string {
    const choice = this.pick(choices)
    return `(select ${choice} from (${this.query(reach, depth - 2)}) s ${choice.includes('(') ? '' : 'limit 1'})`
  }

  private condition(reach: Reach, depth: number, nests = true): string {
    const x = () => this.number(reach, this.oneIn(4) ? depth - 1 : 0, nests)
    const test = () => `(${this.condition(reach, depth - 1, nests)})`
    const not = () => this.pick(['', 'not'])
    const simple = [
      () => `${x()} is ${not()} null`,
      () => `${x()} is not null`,
      () => `${x()} ${this.pick(['=', '<', '>=', 'is distinct from'])} ${x()}`,
      () => `${x()} ${not()} in (${x()}, ${x()})`,
      () =>
        `${x()} ${this.pick(['= any', '<> all'])} (${this.pick(["'{}'::int[]", "'{1,null}'::int[]", `array[${x()}]`])})`,
      () => `${this.pick([...reach.rows, ...reach.documents, '1'])} is ${not()} null`,
    ]
    if (depth <= 0) return this.either(...simple)
    return this.either(
      ...simple,
      () => `${test()} and ${test()}`,
      () => `${test()} or ${test()}`,
      () => `not (${test()} ${this.pick(['and', 'or'])} ${test()})`,
      () => `${test()} is ${not()} ${this.pick(['true', 'false', 'unknown'])}`,
      () => (nests ? `${x()} ${not()} in (select b from ${this.pick(this.relations)})` : `not ${test()}`),
    )
  }

  private part(reach: Reach, depth: number, nests: boolean): string {
    const number = () => this.number(reach, this.pick([0, 0, 1]), false)
    return this.either(
      number,
      number,
      () => this.document(reach, depth, nests),
      () => this.pick([...reach.rows, `row(${number()}, ${number()})`, `array[${number()}, ${number()}]`]),
    )
  }

  private document(reach: Reach, depth: number, nests: boolean): string {
    const known = () => this.pick([...reach.documents, ...reach.documents, "'[]'::jsonb"])
    if (depth <= 0) return known()
    const part = () => this.part(reach, depth - 1, nests)
    const object = () => `jsonb_build_object('x', ${part()}, 'y', ${part()})`
    const document = () => this.document(reach, depth - 1, nests)
    const collected = ['j', 'jsonb_agg(s)', 'to_jsonb(array_remove(array_agg(a), null))']
    return this.either(
      known,
      known,
      object,
      () => `jsonb_build_array(${part()}, ${part()})`,
      () => `to_jsonb(${part()})`,
      () => `coalesce(${document()}, ${this.pick(["'[]'", "'{}'", document()])})`,
      () =>
        `case when ${this.condition(reach, 0, nests)} then ${object()} ${this.oneIn(2) ? '' : `else ${object()}`} end`,
      () => (nests ? this.scalar(reach, depth, collected) : known()),
      () => (nests ? `to_jsonb(array(select s from (${this.query(reach, depth - 2)}) s))` : object()),
    )
  }

  /** Makes SQL that is likely to read one more relation. */
  private reading(name: string, make: () => string): string {
    const before = this.relations
    this.relations = [...before, ...before.map(() => name)]
    const text = make()
    this.relations = before
    return text
  }

  private alias(): string {
    return `t${++this.aliases}`
  }

  private pick<A>(choices: readonly A[]): A {
    return choices[this.dice.next().value % choices.length]!
  }

  private oneIn(count: number): boolean {
    return this.dice.next().value % count === 0
  }

  private either(...makers: (() => string)[]): string {
    return this.pick(makers)()
  }
}
