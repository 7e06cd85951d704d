/** What each release added to the main entry. Nothing may ever be removed. A type's name starts with a colon. */
const RELEASES = {
  '0.1.0': `:AmbiguousColumn Applicative ClassMapper :ClassMapperOptions Column :ColumnType :ConversionFailed :Converter
    :Database :DbError Functor :IncorrectResultSize :InvalidMapper MapWith :Mapper :MappingError :MissingColumn Name
    :QueryFailed :ResultTooLarge :SetterFailed Skip :TransactionOptions :TypeMismatch :TypeOf URI :UUID :UnexpectedColumn
    array at attempt boolean byte bytes char database decimal decodeAll double draw exact field float ifMissing int
    isoTimestamp json keyedBy literal localDate long many map mapWith nullable prefixed raw rename safeInt short skip
    string stringToUUID struct sum timestamp toDecoder toError tuple unknown uuid withDefault`,
  '0.2.0':
    ':NewRow :Param :PromiseDatabase RowfoldError :Table construct extend fromTable lazy option param params record table',
  '0.3.0': `:Interval :Operation :Query :QueryEvent :Range assumeNotNull composite interval localTime multirange query
    range vector`,
}

const names = Object.values(RELEASES).flatMap((release) => release.split(/\s+/))

export const EXPORTS = {
  values: names.filter((name) => !name.startsWith(':')),
  types: names.filter((name) => name.startsWith(':')).map((name) => name.slice(1)),
}
