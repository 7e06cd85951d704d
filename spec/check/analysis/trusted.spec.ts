// Calls every function that the analysis trusts, on edge values, and fails where it gives a NULL that would be passed.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import { functionDefinitions, type FunctionDefinition } from '../../../src/catalog/definitions.js'
import { behaviourOf, ENDLESS_FIELDS, type Behaviour } from '../../../src/check/analysis/trusted.js'
import { db, sql } from '../../support/db.js'
import { withAnalyser } from './support.js'

const NUMBERS = ['1', '0', '-1', '2']
const FRACTIONS = [...NUMBERS, '0.5', 'NaN', 'Infinity', '-Infinity']
const MOMENTS = ['2024-02-29', 'infinity', '-infinity', '0001-01-01 BC']
const TEXTS = ['', 'a', ' ', 'day', 'hour', 'UTC', 'hex', 'UTF8', '(x)?', '%s', 'g', '1', 'counter']
const DOCUMENTS = ['null', '{}', '[]', '[null]', '{"a":null}', '1', '""']
const ARRAYS = ['{}', '{NULL}', '{1}', '{{1},{NULL}}']

/** For each type of argument: the type to pass, and its values. A value that a server refuses is passed over. */
const EDGES: Record<string, [string, string[]]> = Object.fromEntries(
  (
    [
      ['int2 int4 int8 money oid xid', NUMBERS],
      ['float4 float8 numeric', FRACTIONS],
      ['text varchar bpchar name char bytea tsvector tsquery', TEXTS],
      ['date timestamp timestamptz', MOMENTS],
      ['time timetz', ['00:00', '24:00']],
      ['interval', ['0', '1 day', '-1 year', 'infinity', '-infinity']],
      ['bool', ['true', 'false']],
      ['bit varbit', ['', '0', '1']],
      ['inet cidr', ['192.0.2.0/24', '::/0']],
      ['uuid', ['00000000-0000-0000-0000-000000000000']],
      ['json jsonb', DOCUMENTS],
      ['jsonpath', ['$', '$.a', '$[*]']],
      ['regconfig', ['english']],
      ['regclass', ['counter']],
      ['_text', [...ARRAYS, '{a}']],
      ['anyarray anycompatiblearray', ARRAYS, '_int4'],
      ['any anyelement anynonarray anycompatible', NUMBERS, 'int4'],
      ['anyenum', ['calm'], 'mood'],
      ['record', ['(,)', '(1,)'], 'pair'],
      ['anyrange', ['empty', '(,)', '[1,2)'], 'int4range'],
      ['anymultirange', ['{}', '{(,)}', '{[1,2)}'], 'int4multirange'],
    ] as [string, string[], string?][]
  ).flatMap(([types, values, passed]) => types.split(' ').map((type) => [type, [passed ?? type, values]])),
)

/** These make no claim that a result is not NULL, or none about their own result. */
const UNCLAIMED: Behaviour[] = ['partial', 'finiteOnly', 'needsRows', 'unnest', 'jsonTexts', 'neighbour']

/** Which arguments may be NULL without the result being so. */
function toleratesNull(behaviour: Behaviour, index: number): boolean {
  if (behaviour === 'asFirst' || behaviour === 'arrayRemove' || behaviour === 'arrayConcat') return index > 0
  return ['never', 'arrayAdd', 'count', 'jsonArray', 'collectArray', 'collectJson'].includes(behaviour)
}

/** Gives how many calls had a result, and the arguments of one that gave NULL. An error is no NULL. */
const SETUP = `
  create type mood as enum ('calm');
  create type pair as (x int, y int);
  create sequence counter;
  create function try_all(query text, lists jsonb, out answered int, out culprit text) language plpgsql as $$
  declare list text[]; has_null bool;
  begin
    answered := 0;
    for list in select array(select jsonb_array_elements_text(each)) from jsonb_array_elements(lists) each loop
      begin
        execute query into has_null using list;
        answered := answered + 1;
        if has_null then culprit := list::text; end if;
      exception when others then null;
      end;
    end loop;
  end $$`

const MOST_CALLS = 400

function argumentLists({ argumentTypes }: FunctionDefinition, behaviour: Behaviour): (string | null)[][] {
  // A function of many arguments gets only the first few values of each.
  const most = Math.max(2, Math.floor(MOST_CALLS ** (1 / argumentTypes.length)))
  return argumentTypes.reduce<(string | null)[][]>(
    (lists, type, index) => {
      const edges = behaviour === 'extract' && index === 0 ? ENDLESS_FIELDS : EDGES[type]![1]
      const values = [...edges.slice(0, most), ...(toleratesNull(behaviour, index) ? [null] : [])]
      return lists.flatMap((list) => values.map((value) => [...list, value]))
    },
    [[]],
  )
}

function callOf({ name, argumentTypes }: FunctionDefinition, behaviour: Behaviour, kind: string): string {
  const values = argumentTypes.map((type, index) => `($1[${index + 1}])::"${EDGES[type]![0]}"`)
  if (behaviour === 'jsonObject' && values.length > 0) values.unshift("'key'")
  const call = (list: string[]) => `pg_catalog."${name}"(${list.join()})`
  if (kind === 'variadic') return call([...values.slice(0, -1), `variadic ${values.at(-1)}`])
  if (kind === 'ordered') return `${call(values.slice(0, -1))} within group (order by ${values.at(-1)})`
  if (kind === 'a' && values.length === 0) return call(['*'])
  return kind === 'w' ? `${call(values)} over ()` : call(values)
}

test('no trusted function gives NULL for an edge value', async () => {
  await sql.unsafe(SETUP).simple()
  const all = await sql`
    select oid::int as id,
      case when aggkind = 'o' then 'ordered' when provariadic = 'text'::regtype then 'variadic' else prokind::text end as kind
    from pg_proc left join pg_aggregate on aggfnoid = oid`
  const kinds = new Map(all.map(({ id, kind }) => [id as number, kind as string]))
  const definitions = await withAnalyser(db, ({ context }) => functionDefinitions(context, [...kinds.keys()]))
  assert.ok(Array.isArray(definitions))

  const faults: string[] = []
  let tried = 0
  for (const definition of definitions) {
    const behaviour = behaviourOf(definition)
    if (!behaviour || UNCLAIMED.includes(behaviour)) continue
    const call = callOf(definition, behaviour, kinds.get(definition.id)!)
    // A series up to infinity never ends.
    const query = `select bool_or(num_nulls(x) > 0) from (select ${call} as x limit 20) called`
    const lists = JSON.stringify(argumentLists(definition, behaviour))
    const [result] = await sql`select * from try_all(${query}, ${lists}::text::jsonb)`
    const signature = `${definition.name}(${definition.argumentTypes.join()})`
    if (result!.culprit !== null) faults.push(`${signature} gives NULL for ${result!.culprit}`)
    if (result!.answered === 0) faults.push(`${signature} took none of the values`)
    tried++
  }
  assert.deepEqual(faults, [])
  assert.ok(tried > 900, `only ${tried} functions were tried`)
})

test.run()
