// All that a command prints. Results go to stdout, and errors and progress to stderr.
import { clearLine, cursorTo } from 'node:readline'
import { styleText } from 'node:util'
import { withoutUrlPasswords } from './passwords.js'

const isTerminal = (stream: NodeJS.WriteStream): boolean => stream.isTTY && process.env.TERM !== 'dumb'

let showsProgress = false

/** Text for stdout in a style, if that is a terminal and `NO_COLOR` is not set. */
export function styled(style: 'bold' | 'dim' | 'red' | 'yellow', text: string): string {
  return isTerminal(process.stdout) && !process.env.NO_COLOR ? styleText(style, text) : text
}

/** On a terminal, shows one line that the next output replaces. */
export function showProgress(text: string): void {
  if (!isTerminal(process.stderr)) return
  clearProgress()
  process.stderr.write(text)
  showsProgress = true
}

function clearProgress(): void {
  if (!showsProgress) return
  cursorTo(process.stderr, 0)
  clearLine(process.stderr, 1)
  showsProgress = false
}

/** Prints a result and a line end. */
export function print(text: string): void {
  clearProgress()
  process.stdout.write(`${text}\n`)
}

/** Prints why the work could not be done. */
export function printError(message: string): void {
  clearProgress()
  process.stderr.write(`rowfold: ${withoutUrlPasswords(message)}\n`)
}

/** Waits until all output has left the process. `process.exit` would drop what a pipe has not taken yet. */
export async function flushed(): Promise<void> {
  for (const stream of [process.stdout, process.stderr])
    await new Promise((resolve) => stream.write('', resolve))
}
