// Keeps passwords out of error messages, which may quote an argument or whatever a module threw.

const HIDDEN = '***'
// It runs to the last @, since a password that was not escaped may hold any sign.
const IN_URL = /(:\/\/[^\s:/]*:)\S*@/g
const IN_SETTING = /(password=)('[^']*'|[^\s&]+)/gi

const known = new Set<string>()

/** Notes a password, for `withoutKnownPasswords`. */
export function rememberPassword(password: string): void {
  if (password) known.add(password).add(encodeURIComponent(password))
}

/** Text with the password of each URL and each `password=` setting hidden. */
export function withoutUrlPasswords(text: string): string {
  return text.replace(IN_URL, `$1${HIDDEN}@`).replace(IN_SETTING, `$1${HIDDEN}`)
}

/**
 * Text with each noted password hidden, wherever it stands. This is only for text that others wrote: in a message whose
 * words are known, the gap would give away a password such as `postgres`.
 */
export function withoutKnownPasswords(text: string): string {
  return [...known].reduce((rest, password) => rest.replaceAll(password, HIDDEN), text)
}
