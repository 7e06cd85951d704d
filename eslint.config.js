import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import typescript from 'typescript-eslint'

/** Keeps a folder of src from importing the ones above it. */
const importing = (folder, forbidden) => ({
  files: [`src/${folder}/**`],
  rules: { 'no-restricted-imports': ['error', { patterns: forbidden }] },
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
  importing('error', ['../*', 'postgres']),
  importing('column', ['../mapper/*', '../class/*', '../database/*', 'postgres']),
  importing('mapper', ['../class/*', '../database/*', 'postgres']),
  importing('class', ['../database/*', 'postgres']),
  importing('database', ['../class/*']),
)
