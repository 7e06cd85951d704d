// The bean of Mystral's page on automatic mappings, as a TypeScript class.
import { MapWith, Name, Skip, stringToUUID, type UUID } from '../../src/index.js'

export class User {
  private id = 0
  private name: string | null = null
  private uuid: UUID | null = null
  private points = 0
  private o: object | null = null

  getId() {
    return this.id
  }
  setId(id: number) {
    this.id = id
  }
  getName() {
    return this.name
  }
  @Name({ columnName: 'username' })
  setName(name: string | null) {
    this.name = name
  }
  getUuid() {
    return this.uuid
  }
  @MapWith(stringToUUID)
  setUuid(uuid: UUID | null) {
    this.uuid = uuid
  }
  getPoints() {
    return this.points
  }
  setPoints(points: number) {
    this.points = points
  }
  getComplex() {
    return this.o
  }
  @Skip
  setComplex(o: object | null) {
    this.o = o
  }
}
