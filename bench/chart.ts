import type { Timing } from './measure.js'

const [WIDTH, LABELS, TOP, LINE] = [800, 190, 44, 26]

/** A bar for each median, with a line from its first to its third quartile. */
export function chartOf(title: string, timings: readonly Timing[]): string {
  const sorted = timings.toSorted((a, b) => a.ratio[1] - b.ratio[1])
  const unit = (WIDTH - LABELS - 70) / Math.max(...sorted.map(({ ratio }) => ratio[2]))
  const x = (ratio: number) => Math.round(LABELS + ratio * unit)
  const bottom = TOP + sorted.length * LINE
  const bars = sorted.map(({ name, ratio: [low, median, high] }, at) => {
    const y = TOP + at * LINE + LINE / 2
    return `<text x="${LABELS - 10}" y="${y + 4}" text-anchor="end">${name}</text>
<rect x="${LABELS}" y="${y - 9}" width="${x(median) - LABELS}" height="18" fill="#2a7ab0"/>
<path d="M${x(low)} ${y}H${x(high)}" stroke="#222"/>
<text x="${Math.max(x(high), x(1)) + 8}" y="${y + 4}">${median.toFixed(2)} ×</text>`
  })
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 34}" font-family="sans-serif" font-size="13" fill="#222" role="img">
<title>${title}</title>
<rect width="100%" height="100%" fill="#fff"/>
<text x="16" y="26" font-weight="bold">${title}</text>
${bars.join('\n')}
<path d="M${x(1)} ${TOP}V${bottom}" stroke="#222" stroke-dasharray="3"/>
<text x="16" y="${bottom + 22}" fill="#555">Shorter is faster. A bar is the median, and its line spans the quartiles.</text>
</svg>
`
}
