// The numbers in the server's trees. They are the same in all the versions below.

/** The versions whose trees are known. The form of a tree changes only with the major version. */
export const VERSIONS = { oldest: 14, newest: 18 } as const

/** `CmdType`. */
export const Command = { select: 1, update: 2, insert: 3, delete: 4 } as const

/** `RTEKind`: what an entry of a query's range table is. */
export const SourceKind = {
  relation: 0,
  subquery: 1,
  join: 2,
  function: 3,
  values: 5,
  cte: 6,
  group: 9,
} as const

/** `JoinType`. */
export const JoinType = { inner: 0, left: 1, full: 2, right: 3 } as const

/** `SetOperation`. */
export const SetOperation = { union: 1, intersect: 2, except: 3 } as const

/** `SubLinkType`. */
export const SubqueryKind = { exists: 0, all: 1, any: 2, scalar: 4, array: 6 } as const

/** `ParamKind`. In `x in (select y …)`, a parameter of the second kind stands for `y`. */
export const ParameterKind = { external: 0, subqueryColumn: 2 } as const

/** `NullTestType`. */
export const NullTest = { isNull: 0, isNotNull: 1 } as const

/** `BoolTestType`. */
export const BooleanTest = { isTrue: 0, isNotTrue: 1, isFalse: 2, isNotFalse: 3 } as const

/** `VarReturningType`, from PostgreSQL 18 on. */
export const RowVersion = { default: 0, old: 1, new: 2 } as const

/** `GroupingSetKind`. A simple set is a plain list of expressions. */
export const GroupingSetKind = { simple: 1 } as const

/** The `FRAMEOPTION` bits by which a window's frame can leave out the current row. */
export const Frame = {
  endsBefore: 0x1000,
  startsAfter: 0x2000,
  excludesRow: 0x8000,
  excludesGroup: 0x10000,
} as const

/** In `SQLValueFunctionOp`, the times come first, then the names of the role and the database, which ends this range. */
export const CURRENT_CATALOG = 13

/** The `varattno` of a whole row. System columns are below it. */
export const WHOLE_ROW = 0

/** Ids in `pg_type`. */
export const Type = {
  bool: 16,
  int4: 23,
  int8: 20,
  text: 25,
  json: 114,
  unknown: 705,
  varchar: 1043,
  record: 2249,
  jsonb: 3802,
} as const
