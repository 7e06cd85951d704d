// Picks the command, and answers `--help` and `--version`.
import { createRequire } from 'node:module'
import { closestTo } from '../base/suggest.js'
import { readArguments } from './arguments.js'
import { check } from './check.js'
import { CommandError, describeThrown, EXIT, type Command, type ExitCode } from './command.js'
import { generate } from './generate.js'
import { print, printError } from './terminal.js'

const COMMANDS: readonly Command[] = [check, generate]

const COMMON_FLAGS = {
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const

const HELP = `Usage: rowfold <command> [flags]

Commands:
${COMMANDS.map(({ name, summary }) => `  ${name.padEnd(15)}${summary}`).join('\n')}

Flags:
  -h, --help     Print this help. After a command, print that command's help.
  -v, --version  Print rowfold's version.

The exit code is 0 if all is well, 1 for findings, and 2 if the work could not be done.`

/** Runs `rowfold` with these arguments. It prints any failure, and never rejects. */
export async function main(args: string[]): Promise<ExitCode> {
  try {
    return await dispatch(args)
  } catch (thrown) {
    printError(
      thrown instanceof CommandError ? thrown.message : `unexpected error\n${describeThrown(thrown)}`,
    )
    return EXIT.failed
  }
}

async function dispatch(args: string[]): Promise<ExitCode> {
  const command = commandIn(args)
  const given = command
    ? readArguments(args.slice(1), { ...command.flags, ...COMMON_FLAGS }, `rowfold ${command.name}`)
    : readArguments(args, COMMON_FLAGS, 'rowfold')

  if (given.flags.help) print(command?.help ?? HELP)
  else if (given.flags.version) print(version())
  else if (command) return command.run(given)
  else throw new CommandError(`name a command\n\n${HELP}`)
  return EXIT.passed
}

/** The command that the first argument names, or none if that is a flag. */
function commandIn([first, ...rest]: readonly string[]): Command | undefined {
  const names = COMMANDS.map(({ name }) => name)
  if (first === undefined) return undefined
  if (first.startsWith('-')) {
    const late = rest.find((arg) => names.includes(arg))
    if (late) throw new CommandError(`the command comes before its flags, as in rowfold ${late} --help`)
    return undefined
  }
  const command = COMMANDS.find(({ name }) => name === first)
  if (command) return command
  const meant = closestTo(first, [...names, '--help', '--version'])
  const advice = meant ? `did you mean ${meant}?` : 'rowfold --help lists the commands'
  throw new CommandError(`unknown command "${first}"; ${advice}`)
}

function version(): string {
  const manifest = createRequire(import.meta.url)('../../package.json') as { version: string }
  return manifest.version
}
