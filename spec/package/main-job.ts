// A user's program. As .mts it imports rowfold, and as .cts it requires it.
import postgres from 'postgres'
import { ClassMapper, Column, database, long, Name, Skip, table } from 'rowfold'

class User {
  @Column(long) id = 0n
  name = ''
  secret = ''

  @Name('username')
  setName(name: string) {
    this.name = name
  }
  @Skip
  setSecret(secret: string) {
    this.secret = secret
  }
}

const Users = table('users', ClassMapper.of(User))
const sql = postgres(process.env.DATABASE_URL!)

database(sql)
  .promises.transaction(async (tx) => {
    await tx.update("create temp table users (id int8, username text, secret text default 'x')")
    await tx.insert(Users, { id: 9007199254740993n, name: 'ada', secret: 'y' })
    console.log(await tx.queryForList('select * from users', Users.mapper))
  })
  .finally(sql.end)
