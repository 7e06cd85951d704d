#!/usr/bin/env node
// The `rowfold` executable. A user's modules run in this process, so it takes care that they cannot decide how it ends.
import { EXIT, describeThrown, type ExitCode } from './command.js'
import { main } from './main.js'
import { flushed, printError } from './terminal.js'

let verdict: ExitCode | undefined

/** It does not wait for the event loop to drain, since a module may have left a pool or a timer open. */
async function end(code: ExitCode): Promise<void> {
  if (verdict !== undefined) return
  verdict = code
  await flushed()
  process.exit(code)
}

// Node would exit with 1, which means findings. An unhandled rejection comes here too.
process.on('uncaughtException', (thrown) => {
  if (verdict === undefined) printError(`an error was thrown in the background\n${describeThrown(thrown)}`)
  void end(EXIT.failed)
})

process.on('exit', () => {
  if (verdict === undefined)
    printError('the work was cut short: a module called process.exit, or awaits something that never comes')
  process.exitCode = verdict ?? EXIT.failed
})

// A reader that has left, as in `rowfold check src | head`, does not change the exit code.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined)

void main(process.argv.slice(2)).then(end)
