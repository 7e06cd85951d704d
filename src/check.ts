export { drawFindings } from './check/draw.js'
export type { Finding } from './check/finding.js'
export { verify } from './check/verify.js'
