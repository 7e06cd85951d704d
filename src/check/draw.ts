import { entryOf } from '../base/entry-of.js'
import type { Finding } from './finding.js'

/**
 * Describes findings for a person: grouped by subject, with a count at the end.
 *
 * @example
 * if (findings.length > 0) console.error(drawFindings(findings))
 */
export function drawFindings(findings: readonly Finding[]): string {
  const bySubject = new Map<string, string[]>()
  for (const finding of findings)
    entryOf(bySubject, finding.subject, () => [finding.subject]).push(drawFinding(finding))
  const groups = [...bySubject.values()].map((lines) => lines.join('\n'))
  return [...groups, drawCount(findings)].join('\n\n')
}

/** One finding as an indented line, without its subject. */
export function drawFinding({ severity, path, message }: Finding): string {
  return `  ${severity.padEnd('warning'.length)}  ${path.length > 0 ? `${path.join('.')}: ` : ''}${message}`
}

/** How many errors and warnings there are. */
export function drawCount(findings: readonly Finding[]): string {
  const countOf = (severity: Finding['severity']): string =>
    counted(findings.filter((finding) => finding.severity === severity).length, severity)
  return findings.length === 0 ? 'no findings' : `${countOf('error')}, ${countOf('warning')}`
}

/** A number with its noun. */
export function counted(count: number, one: string, several = `${one}s`): string {
  return `${count} ${count === 1 ? one : several}`
}
