export { database } from './entry/pg.js'
