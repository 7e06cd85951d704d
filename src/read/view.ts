// Splits the columns of a join by the table that each comes from.
import { closestTo } from '../base/suggest.js'
import type { FromTable } from '../tree/node.js'
import type { Column, Layout, View } from './bound.js'

type Occurrence = Pick<View, 'positions' | 'uncertain'>

/** The columns of one occurrence of a table. */
export function viewOf({ name, occurrence }: FromTable, { columns }: Layout): View {
  const ids = new Set(columns.flatMap(({ table }) => (table?.name === name ? table.id : [])))
  // Tables of one name in several schemas count as occurrences too.
  const occurrences = [...ids].flatMap((id) => occurrencesOf(id, columns))
  occurrences.sort((a, b) => startOf(a) - startOf(b))
  const { positions = [], uncertain = [] } = occurrences[occurrence] ?? {}
  const advice = positions.length > 0 ? undefined : adviceFor(name, occurrence, occurrences.length, columns)
  return {
    table: name,
    columns: positions.map((position) => columns[position] as Column),
    positions,
    uncertain,
    advice,
  }
}

/** The first position that is surely this occurrence's. */
const startOf = ({ positions, uncertain }: Occurrence): number =>
  positions.find((each) => !uncertain.includes(each)) ?? 0

// The server does not say which side of a self-join a column is from. The columns that appear most often must
// stand in blocks, one for each side. Any other column of the table could be from either side.
function occurrencesOf(id: number, columns: readonly Column[]): Occurrence[] {
  const all = columns.flatMap(({ table }, position) => (table?.id === id ? position : []))
  const numberAt = (position: number): number | undefined => columns[position]?.table?.number
  const counts = new Map<number | undefined, number>()
  for (const position of all) counts.set(numberAt(position), (counts.get(numberAt(position)) ?? 0) + 1)
  const sides = Math.max(...counts.values())
  const repeated = all.filter((position) => counts.get(numberAt(position)) === sides)
  const size = repeated.length / sides
  const blocks = Array.from({ length: sides }, (_, index) => repeated.slice(index * size, (index + 1) * size))
  const areBlocks = blocks.every((block) => new Set(block.map(numberAt)).size === size)
  const uncertain = areBlocks ? all.filter((position) => !repeated.includes(position)) : all
  return blocks.map((block) => ({
    positions: all.filter((each) => block.includes(each) || uncertain.includes(each)),
    uncertain,
  }))
}

function adviceFor(name: string, occurrence: number, count: number, columns: readonly Column[]): string {
  if (count > 0)
    return `the result has the table's columns ${count === 1 ? 'once' : `${count} times`}, so there is no occurrence ${occurrence}; they count from 0`
  const tables = [...new Set(columns.flatMap(({ table }) => table?.name ?? []))]
  if (tables.length === 0)
    return 'the result names no tables, as that of a union or a recursive query does not; use aliases and prefixed'
  const closest = closestTo(name, tables)
  const known =
    closest === undefined
      ? `the tables are: ${tables.join(', ')}`
      : `did you mean ${JSON.stringify(closest)}?`
  return `fromTable takes the table's own name, with no schema and no alias; ${known}`
}
