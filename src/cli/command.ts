// What every command shares: its shape, its exit codes and its way to fail.
import { inspect } from 'node:util'
import { isError } from '../base/kinds.js'
import { withoutKnownPasswords } from './passwords.js'

/** Scripts rely on these numbers, so they never change. */
export const EXIT = { passed: 0, findings: 1, failed: 2 } as const

/** One of `EXIT`. */
export type ExitCode = (typeof EXIT)[keyof typeof EXIT]

/** The flags of a command by name, as `util.parseArgs` takes them. */
export type Flags = Readonly<
  Record<
    string,
    { readonly type: 'string' | 'boolean'; readonly short?: string; readonly multiple?: boolean }
  >
>

type ValueOf<F extends Flags[string]> = F['type'] extends 'string' ? string : boolean

/** What a command was given. */
export interface Arguments<F extends Flags> {
  readonly flags: {
    readonly [K in keyof F]?: F[K] extends { multiple: true } ? ValueOf<F[K]>[] : ValueOf<F[K]>
  }
  readonly operands: readonly string[]
}

/** A command such as `check`. `main.ts` lists them all, and answers `--help` and `--version` for each. */
export interface Command<F extends Flags = Flags> {
  readonly name: string
  /** One line for the list of commands. */
  readonly summary: string
  readonly help: string
  readonly flags: F
  run(given: Arguments<F>): Promise<ExitCode>
}

/** Says why a command cannot do its work. Only the message is printed, and the exit code is 2. */
export class CommandError extends Error {}

const FOREIGN_FRAME = /^\s+at .*(\bnode:|[\\/]node_modules[\\/])/
/** The command's own wait for a module. Through a link or a source map, it may lie outside `node_modules`. */
const OWN_FRAME = /^\s+at async .*[\\/](src|dist)[\\/]cli[\\/]/

/** What other code threw, indented, with its causes and with only the user's part of its stack. */
export function describeThrown(thrown: unknown): string {
  const lines = withoutKnownPasswords(textOf(thrown, new Set())).split('\n')
  return lines
    .filter((line) => line !== '' && !FOREIGN_FRAME.test(line) && !OWN_FRAME.test(line))
    .map((line) => `  ${line}`)
    .join('\n')
}

// An error's other properties are left out, since they may hold a connection's settings.
function textOf(thrown: unknown, seen: Set<unknown>): string {
  if (!isError(thrown)) return inspect(thrown, { depth: 0 })
  seen.add(thrown)
  const text = thrown.stack ?? String(thrown)
  const hasCause = thrown.cause !== undefined && !seen.has(thrown.cause)
  return hasCause ? `${text}\ncaused by ${textOf(thrown.cause, seen)}` : text
}
