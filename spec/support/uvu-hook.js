// A module hook that gives the specs strict-uvu.ts where they import uvu.
const strict = new URL('./strict-uvu.ts', import.meta.url).href

export function resolve(specifier, context, next) {
  const isRedirected = specifier === 'uvu' && !context.parentURL?.startsWith(strict)
  return next(isRedirected ? strict : specifier, context)
}
