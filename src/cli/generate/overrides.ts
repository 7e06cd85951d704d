// Reads `--type`, which picks another column type for a SQL type.
import { closestTo } from '../../base/suggest.js'
import { typeIdOf, typeNames } from '../../catalog/schema-types.js'
import { undone, type Inspection } from '../../check/inspection.js'
import { scalarOf } from '../../column/column-type.js'
import * as rowfold from '../../index.js'
import { CommandError } from '../command.js'
import { answered } from './facts.js'
import { SCALAR_NAMES, type ScalarName } from './scalars.js'

/** One `--type`. */
export interface Override {
  readonly sqlType: string
  readonly scalar: ScalarName
}

/** The chosen column types, by the ids of their SQL types. */
export type Overrides = ReadonlyMap<number, ScalarName>

/** The SQLSTATE classes with which the server refuses the name of a type. */
const BAD_NAME = /^(?:0A|22|3F|42)/

/** Reads the value of one `--type`. */
export function parseOverride(given: string): Override {
  const [, sqlType, name] = /^(.+)=([^=]+)$/s.exec(given) ?? []
  if (sqlType === undefined || name === undefined)
    throw new CommandError('--type takes a SQL type and a column type, as in --type int8=decimal')
  const scalar = SCALAR_NAMES.find((each) => each === name)
  if (scalar) return { sqlType, scalar }
  const meant = closestTo(name, SCALAR_NAMES)
  const advice = meant ? `did you mean ${meant}?` : `choose from ${SCALAR_NAMES.join(', ')}`
  throw new CommandError(`unknown column type ${JSON.stringify(name)} in --type; ${advice}`)
}

/** Finds each SQL type, and makes sure that its column type can read it. The last one for a type wins. */
export async function resolveOverrides(
  inspection: Inspection,
  given: readonly Override[],
  schema: string,
): Promise<Overrides> {
  const { context, types } = inspection
  const overrides = new Map<number, ScalarName>()
  for (const { sqlType, scalar } of given) {
    const id = await findType(inspection, sqlType, schema)
    answered(await types.load(context, [id]))
    const { family = 'custom', labels } = types.get(id) ?? {}
    const reads = (name: ScalarName): boolean => {
      const families = scalarOf(rowfold[name])?.families
      if (!families) return true
      return labels ? name === 'string' : family === 'custom' || families.includes(family)
    }
    if (!reads(scalar))
      throw new CommandError(
        `${scalar} cannot read ${sqlType}; choose from ${SCALAR_NAMES.filter(reads).join(', ')}`,
      )
    overrides.set(id, scalar)
  }
  return overrides
}

async function findType({ context }: Inspection, name: string, schema: string): Promise<number> {
  const found = await undone(context, (inside) => typeIdOf(inside, name, schema))
  const id = typeof found === 'object' && BAD_NAME.test(found.code) ? undefined : answered(found)
  if (id !== undefined) return id
  const meant = closestTo(name, answered(await typeNames(context)))
  const advice = meant ? `did you mean ${meant}?` : 'write it as in SQL, such as int8 or shop.price'
  throw new CommandError(`unknown SQL type ${JSON.stringify(name)} in --type; ${advice}`)
}
