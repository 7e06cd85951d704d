import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import typescript from 'typescript-eslint'

const CORE = ['base', 'error', 'text', 'json', 'column']
const MAPPING = [...CORE, 'tree', 'read', 'write', 'mapper']

/** The folders of src, each with those that it may import. */
const LAYERS = {
  base: [],
  error: ['base'],
  text: ['base', 'error'],
  json: ['base', 'error', 'text'],
  column: CORE,
  tree: CORE,
  read: [...CORE, 'tree'],
  write: [...CORE, 'tree'],
  mapper: [...CORE, 'tree', 'read'],
  class: [...CORE, 'tree', 'mapper'],
  driver: CORE,
  session: [...MAPPING, 'driver'],
  catalog: [...MAPPING, 'driver', 'session'],
  query: [...MAPPING, 'driver', 'session', 'catalog'],
  table: [...MAPPING, 'driver', 'session', 'catalog', 'query'],
  database: [...MAPPING, 'driver', 'session', 'catalog', 'query', 'table'],
  check: [...MAPPING, 'driver', 'session', 'catalog', 'query', 'table', 'database'],
  cli: [...MAPPING, 'driver', 'session', 'catalog', 'query', 'table', 'database', 'check', 'entry'],
}

const restrict = (files, ...patterns) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
})

const layerRules = Object.entries(LAYERS).flatMap(([folder, allowed]) => {
  const others = [...Object.keys(LAYERS), 'entry'].filter(
    (other) => other !== folder && !allowed.includes(other),
  )
  const above = {
    regex: `^(\\.\\./)+(${others.join('|')})/`,
    message: 'Imports point one way; see docs/architecture.md.',
  }
  const driver = {
    regex: '^(postgres|pg)($|[-/])|/(postgres|pg)/',
    message: "Only a driver's own folder may know it.",
  }
  // The command opens a pool of its own.
  if (folder === 'cli') return [restrict(['src/cli/**'], above)]
  if (folder === 'driver')
    return [restrict(['src/driver/*.ts'], above, driver), restrict(['src/driver/*/**'], above)]
  // The public types name a template, and a value in one, of postgres.js.
  const types = folder === 'database' ? [restrict(['src/database/{arguments,params}.ts'], above)] : []
  return [restrict([`src/${folder}/**`], above, driver), ...types]
})

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['**/*.{js,cjs}'],
    languageOptions: { globals: { URL: 'readonly', console: 'readonly', process: 'readonly' } },
  },
  {
    files: ['src/**'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  layerRules,
)
