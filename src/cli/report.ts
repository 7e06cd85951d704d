// The output of `rowfold check`: findings by subject, and then a count.
import { markOf } from '../base/copies.js'
import { counted, drawCount, drawFinding } from '../check/draw.js'
import type { Finding } from '../check/finding.js'
import type { Verified } from '../check/verify.js'
import type { Origin } from './origin.js'
import { styled } from './terminal.js'

/** A query or a table that was checked. */
export interface Checked extends Verified {
  readonly origin: Origin | undefined
}

const COLOURS = { error: 'red', warning: 'yellow' } as const

/** A block for each subject that has findings, and a last line that counts them. */
export function drawReport(checked: readonly Checked[]): string {
  const blocks = checked.filter(({ findings }) => findings.length > 0).map(drawSubject)
  return [...blocks, drawSummary(checked)].join('\n\n')
}

function drawSubject({ name, origin, findings }: Checked): string {
  const heading = [
    origin?.made,
    styled('bold', name),
    origin?.calledFrom && styled('dim', `(called from ${origin.calledFrom})`),
  ]
  return [heading.filter(Boolean).join('  '), ...findings.map(drawInColour)].join('\n')
}

function drawInColour(finding: Finding): string {
  const { severity } = finding
  return drawFinding(finding).replace(severity, styled(COLOURS[severity], severity))
}

function drawSummary(checked: readonly Checked[]): string {
  const tables = checked.filter(({ subject }) => markOf(subject) === 'a table').length
  const subjects = `${counted(checked.length - tables, 'query', 'queries')} and ${counted(tables, 'table')}`
  const count = drawCount(checked.flatMap(({ findings }) => findings))
  return `Checked ${subjects}: ${styled('bold', count)}.`
}
