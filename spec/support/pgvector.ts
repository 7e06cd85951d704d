// Puts pgvector's types into the spec file's schema, where the server has the extension.
import { test } from 'uvu'
import { connect, schema } from './db.js'
import { skipWithout } from './strict-uvu.js'

// The other pools connect only afterwards, and so learn the new array types.
const admin = connect({ max: 1 })
const isAvailable = (await admin`select from pg_available_extensions where name = 'vector'`).count > 0
// A database has an extension only once, so each spec file takes it over from the one before.
if (isAvailable)
  await admin.unsafe(`create extension if not exists vector; alter extension vector set schema ${schema}`)
await admin.end()

/** Declares a test that needs pgvector. */
export const withVector: (title: string, run: () => Promise<void>) => void = isAvailable
  ? test
  : skipWithout('pgvector')
