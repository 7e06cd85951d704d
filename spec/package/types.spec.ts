import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { test } from 'uvu'
import { linkedProject, STRICT } from '../support/project.js'

const project = linkedProject()
project.write('inference.ts', readFileSync('spec/package/inference.ts', 'utf8'))
const file = join(project.folder, 'inference.ts')
const program = ts.createProgram(
  [file],
  ts.parseCommandLine([...STRICT, '--module', 'nodenext', '--declaration']).options,
)
const checker = program.getTypeChecker()
const exportsOf = (path: string) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)!)!)
const api = exportsOf(
  program.getSourceFiles().find(({ fileName }) => fileName.endsWith('rowfold/dist/index.d.ts'))!.fileName,
)

test('types are inferred as pinned, and mistakes do not compile', () => {
  const host = {
    getCurrentDirectory: () => project.folder,
    getCanonicalFileName: String,
    getNewLine: () => '\n',
  }
  assert.equal(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host), '')
})

test('hovering over a mapper shows a plain object type', () => {
  const user = exportsOf(file).find(({ name }) => name === 'User')!
  assert.equal(
    checker.typeToString(checker.getTypeOfSymbol(user)),
    'Mapper<{ id: bigint; name: string | null; uuid: UUID; points: number; complex: null; }>',
  )
})

test('the exports are these, for good', () => {
  const names = `AmbiguousColumn Applicative ClassMapper ClassMapperOptions Column ColumnType ConversionFailed Converter
    Database DbError Functor IncorrectResultSize InvalidMapper MapWith Mapper MappingError MissingColumn Name QueryFailed
    ResultTooLarge SetterFailed Skip TransactionOptions TypeMismatch TypeOf URI UUID UnexpectedColumn array at attempt
    boolean byte bytes char database decimal decodeAll double draw exact field float ifMissing int isoTimestamp json
    keyedBy literal localDate long many map mapWith nullable prefixed raw rename safeInt short skip string stringToUUID
    struct sum timestamp toDecoder toError tuple unknown uuid withDefault
    NewRow Param PromiseDatabase RowfoldError Table construct extend fromTable lazy option param params record table`
  assert.deepEqual(api.map(({ name }) => name).sort(), names.split(/\s+/).sort())
})

test('each export has a doc comment', () => {
  const undocumented = api.filter(
    (symbol) => checker.getAliasedSymbol(symbol).getDocumentationComment(checker).length === 0,
  )
  assert.deepEqual(
    undocumented.map(({ name }) => name),
    [],
  )
})

test.run()
