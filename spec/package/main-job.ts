// A user's program. As .mts it imports rowfold, and as .cts it requires it.
import postgres from 'postgres'
import { ClassMapper, Column, database, long, Name, Skip } from 'rowfold'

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

const sql = postgres(process.env.DATABASE_URL!)
const query = "select 9007199254740993 as id, 'ada' as username, 'x' as secret"
database(sql)
  .queryForList(query, ClassMapper.of(User))()
  .then((result) => console.log(result._tag === 'Right' ? result.right : result.left))
  .finally(sql.end)
