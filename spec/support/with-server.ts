// Runs a script, with any Node flags before it, with DATABASE_URL set to an empty database.
import { runNode, withScratchDatabase } from './scratch.js'

const succeeded = await withScratchDatabase((url) => runNode(process.argv.slice(2), url))
process.exitCode = succeeded ? 0 : 1
