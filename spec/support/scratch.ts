// The parent process's side of a run: an empty database, and child processes that use it.
import { spawn, type ChildProcess } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import postgres from 'postgres'
import { startServer } from './server.js'

let child: ChildProcess | undefined
let isInterrupted = false

// A signal ends the child and not this process, which still has to clean up.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
  process.on(signal, () => {
    isInterrupted = true
    child?.kill('SIGTERM')
  })
}
// The same goes for a reader that has left, as in `npm test | head`.
process.stdout.on('error', () => (isInterrupted = true))

/** Runs `use` with a new database's URL: on `DATABASE_URL`'s server, else on a throwaway one. */
export async function withScratchDatabase<A>(use: (url: string) => Promise<A>): Promise<A> {
  const given = process.env.DATABASE_URL
  const server = given ? { url: given, remove: () => Promise.resolve() } : await startServer()
  const admin = postgres(server.url, { max: 1, onnotice: false })
  const name = `rowfold_${randomBytes(6).toString('hex')}`
  try {
    await admin`create database ${admin(name)} template template0 encoding 'UTF8'`
    try {
      return await use(withDatabase(server.url, name))
    } finally {
      await admin`drop database ${admin(name)} with (force)`
    }
  } finally {
    await admin.end()
    await server.remove()
  }
}

// Not through `URL`, which refuses several hosts. A `dbname` parameter would outrank the path.
function withDatabase(url: string, name: string): string {
  const [, origin, query] = /^(.*?:\/\/[^/?]*)[^?]*\??(.*)$/.exec(url) ?? []
  const parameters = new URLSearchParams(query)
  parameters.delete('dbname')
  return `${origin}/${name}${parameters.size > 0 ? `?${parameters.toString()}` : ''}`
}

interface Watch {
  readonly timeLimit: number
  readonly env: NodeJS.ProcessEnv
  readonly onMessage: (message: unknown) => void
}

/** Runs Node with TypeScript on the database, and tells whether it exited with 0. */
export async function runNode(
  args: readonly string[],
  url: string | undefined,
  watch?: Watch,
): Promise<boolean> {
  if (isInterrupted) return false
  child = spawn(process.execPath, ['--import', 'tsx', ...args], {
    env: { ...process.env, DATABASE_URL: url, ...watch?.env },
    stdio: ['ignore', 'inherit', 'inherit', ...(watch ? ['ipc' as const] : [])],
    timeout: watch?.timeLimit,
    killSignal: 'SIGKILL',
  })
  if (watch) child.on('message', watch.onMessage)
  const [code] = (await once(child, 'close')) as [number | null]
  return code === 0
}
