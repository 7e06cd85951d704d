// The module for `--query`: the types that it uses, the mapper of its rows, and the query.
import type { Member } from '../../check/shape.js'
import { CommandError } from '../command.js'
import { argumentsOf, braces, code, imported, type Code, type Item } from './code.js'
import { Definitions, type Style } from './definitions.js'
import { exportNames, isIdentifier, pascalCase } from './names.js'
import type { Block } from './print.js'
import { propertiesOf, rowBlocks } from './products.js'
import type { Statement } from './read-query.js'
import { columnOf } from './readers.js'
import { RESERVED } from './reserved.js'
import { multilineLiteral, stringLiteral, visible } from './text.js'

/** Refuses a `--name` that the module could not export. */
export function checkQueryName(name: string): void {
  if (!isIdentifier(name))
    throw new CommandError(
      `--name takes an identifier, such as tracksByAlbum, and not ${JSON.stringify(name)}`,
    )
  if (RESERVED.has(name))
    throw new CommandError(
      `--name cannot be ${name}, which is a keyword, a global or an import of the module`,
    )
}

/** The statements of the module. A statement that gives no columns becomes a `query.update`. */
export function queryBlocks(statement: Statement, name: string, style: Style): Block[] {
  const { asClasses } = style
  const exports = exportNames()
  exports.claim(name)
  const stem = pascalCase(name, 'Query')
  const type = exports.claim(`${stem}Row`)
  const mapper = asClasses ? exports.claim(`${stem}Mapper`) : type
  const definitions = new Definitions(statement.facts, exports, style)

  const text = multilineLiteral(statement.source)
  const parameters = braces(statement.parameters.map((parameter) => parameterOf(parameter, definitions)))
  const exported = (method: string, ...rest: Code[]): Code =>
    code`export const ${name} = ${imported('query')}.${method}${argumentsOf(text, parameters, ...rest)}`
  if (statement.columns.length === 0) return [...definitions.blocks, [{ code: exported('update') }]]

  const columns = statement.columns.map((column) => columnOf(column, definitions))
  const row = rowBlocks({ type, mapper }, propertiesOf(columns, asClasses), asClasses)
  const { whyUnknown } = statement
  const comments =
    whyUnknown === undefined ? [] : [`// Each column is nullable, since ${visible(whyUnknown)}.`]
  return [...definitions.blocks, ...row, [{ code: exported('forList', mapper), comments }]]
}

function parameterOf(parameter: Member, definitions: Definitions): Item {
  const { reader } = columnOf(parameter, definitions, { isParameter: true })
  return { code: code`${keyOf(parameter.name)}: ${reader.code}` }
}

/** A parameter keeps the name that the text gives it. Only a computed `__proto__` makes a property. */
function keyOf(name: string): string {
  if (name === '__proto__') return `[${stringLiteral(name)}]`
  return isIdentifier(name) ? name : stringLiteral(name)
}
