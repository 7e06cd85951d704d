// Reads a command's arguments, and words each mistake in them as one line.
import { parseArgs } from 'node:util'
import { closestTo } from '../base/suggest.js'
import { CommandError, type Arguments, type Flags } from './command.js'

interface GivenFlag {
  readonly name: string
  readonly rawName: string
  readonly value: string | undefined
  readonly inlineValue: boolean | undefined
}

/** Splits arguments into flags and operands. `usage` is the command as it is typed, such as `rowfold check`. */
export function readArguments<F extends Flags>(args: string[], flags: F, usage: string): Arguments<F> {
  // The errors of strict mode run over several lines, and suggest nothing.
  const options: Flags = flags
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true })
  const seen = new Set<string>()
  for (const token of tokens) {
    if (token.kind !== 'option') continue
    const mistake = mistakeIn(token, flags, usage)
    if (mistake) throw new CommandError(mistake)
    const takesOneValue = flags[token.name]?.type === 'string' && !flags[token.name]?.multiple
    if (takesOneValue && seen.has(token.name))
      throw new CommandError(`${token.rawName} may be given only once`)
    seen.add(token.name)
  }
  return { flags: values as Arguments<F>['flags'], operands: positionals }
}

function mistakeIn(given: GivenFlag, flags: Flags, usage: string): string | undefined {
  const { name, rawName, value, inlineValue } = given
  if (!Object.hasOwn(flags, name)) {
    const meant = closestTo(name, Object.keys(flags))
    return `unknown flag ${rawName}; ${meant ? `did you mean --${meant}?` : `${usage} --help lists the flags`}`
  }
  if (flags[name]?.type === 'boolean') return value === undefined ? undefined : `${rawName} takes no value`
  const tookNextFlag = !inlineValue && value?.startsWith('-')
  return !value || tookNextFlag ? `${rawName} needs a value` : undefined
}
