// The pages of the manual, and the fenced blocks in them.
import { readdirSync, readFileSync } from 'node:fs'
import { basename } from 'node:path'

export interface Block {
  readonly language: string
  readonly text: string
  /** A `ts` block that starts with a comment such as `// src/main.ts` is that file, and no part of the page's program. */
  readonly file: string | undefined
}

function blocksOf(page: string): Block[] {
  return [...page.matchAll(/^```(\w+)\n(.*?)^```$/gms)].map(([, language, text]) => ({
    language: language!,
    text: text!,
    file: /^\/\/ (\S+\.ts)\n/.exec(text!)?.[1],
  }))
}

const paths = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]

/** A page's `code` is its `ts` blocks as one program, and `outputs` are what that must print. */
export const pages = paths.map((path) => {
  const text = readFileSync(path, 'utf8')
  const blocks = blocksOf(text)
  const textsOf = (language: string) =>
    blocks.filter((block) => block.language === language && !block.file).map((block) => block.text)
  return {
    path,
    text,
    blocks,
    name: basename(path, '.md'),
    code: textsOf('ts').join('\n'),
    outputs: textsOf('text'),
  }
})
