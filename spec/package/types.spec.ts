import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { test } from 'uvu'
import { linkedProject, STRICT } from '../support/project.js'
import { EXPORTS } from './exports.js'

const project = linkedProject()
const copy = (name: string) => {
  project.write(name, readFileSync(`spec/package/${name}`, 'utf8'))
  return join(project.folder, name)
}
const [file, mistakes] = [copy('inference-0.1.ts'), copy('mistakes.ts')]
const typed = [
  file,
  copy('wrappers-0.1.ts'),
  copy('inference-0.2.ts'),
  copy('wrappers-0.2.ts'),
  copy('inference-queries.ts'),
  copy('writes.ts'),
]
const program = ts.createProgram(
  [...typed, mistakes],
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
  assert.equal(
    ts.formatDiagnostics(
      ts.getPreEmitDiagnostics(program).filter(({ file }) => file?.fileName !== mistakes),
      host,
    ),
    '',
  )
})

test('the usual mistakes get a short error that names the wrong argument', () => {
  const source = program.getSourceFile(mistakes)!
  const expected = [...source.text.matchAll(/\) \/\/ (.*)/g)].map(([, words]) => words!)
  const messages = program
    .getSemanticDiagnostics(source)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))
  assert.equal(messages.length, expected.length)
  messages.forEach((message, index) =>
    assert.ok(message.split('\n')[0]!.includes(expected[index]!) && message.length < 260, message),
  )
})

test('hovering over a mapper shows a plain object type', () => {
  const user = exportsOf(file).find(({ name }) => name === 'User')!
  assert.equal(
    checker.typeToString(checker.getTypeOfSymbol(user)),
    'Mapper<{ id: bigint; name: string | null; uuid: UUID; points: number; complex: null; }>',
  )
})

test('the exports are those of each release, for good', () => {
  assert.deepEqual(api.map(({ name }) => name).sort(), Object.values(EXPORTS).flat().sort())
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
