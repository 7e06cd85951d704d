import type { Timing } from './measure.js'

const [WIDTH, LABELS, TOP, LINE, GAP] = [800, 190, 66, 16, 12]
const COLOURS = ['#2a7ab0', '#e08a2e', '#4f9d5d']

/** One kind of work, with a timing for each series. */
interface Group {
  readonly label: string
  readonly bars: readonly Timing[]
}

/** A bar for each median, with a line from its first to its third quartile. */
export function chartOf(title: string, series: readonly string[], groups: readonly Group[]): string {
  const longest = Math.max(...groups.flatMap(({ bars }) => bars.map(({ ratio }) => ratio[2])))
  const x = (ratio: number) => Math.round(LABELS + (ratio * (WIDTH - LABELS - 70)) / longest)
  const height = series.length * LINE + GAP
  const bottom = TOP + groups.length * height
  const legend = series.map(
    (name, at) => `<rect x="${LABELS + at * 140}" y="40" width="12" height="12" fill="${COLOURS[at]}"/>
<text x="${LABELS + at * 140 + 18}" y="51">${name}</text>`,
  )
  const rows = groups.flatMap(({ label, bars }, group) => {
    const top = TOP + group * height
    const drawn = bars.map(({ ratio: [low, median, high] }, at) => {
      const y = top + at * LINE + LINE / 2
      return `<rect x="${LABELS}" y="${y - 7}" width="${x(median) - LABELS}" height="14" fill="${COLOURS[at]}"/>
<path d="M${x(low)} ${y}H${x(high)}" stroke="#222"/>
<text x="${Math.max(x(high), x(1)) + 8}" y="${y + 4}">${median.toFixed(2)} ×</text>`
    })
    const middle = top + (series.length * LINE) / 2
    return [`<text x="${LABELS - 10}" y="${middle + 4}" text-anchor="end">${label}</text>`, ...drawn]
  })
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 34}" font-family="sans-serif" font-size="13" fill="#222" role="img">
<title>${title}</title>
<rect width="100%" height="100%" fill="#fff"/>
<text x="16" y="26" font-weight="bold">${title}</text>
${[...legend, ...rows].join('\n')}
<path d="M${x(1)} ${TOP}V${bottom}" stroke="#222" stroke-dasharray="3"/>
<text x="16" y="${bottom + 22}" fill="#555">Shorter is faster. A bar is the median, and its line spans the quartiles.</text>
</svg>
`
}
