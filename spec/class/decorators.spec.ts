// One source through both compilers, in both styles of decorators.
import assert from 'node:assert/strict'
import { runInThisContext } from 'node:vm'
import { transformSync } from 'esbuild'
import { right } from 'fp-ts/lib/Either.js'
import ts from 'typescript'
import { test } from 'uvu'
import * as rowfold from '../../src/index.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const sourceFor = (isExperimental: boolean) => `
  function define({ Column, MapWith, Name, Skip, int }, right) {
    class Parent {
      @Name('a_column') @Column(int) a = 0
      @Name('b_column') @MapWith((b) => right(b + '!')) setB(b) { this.b = b }
      @Name('c_column') set c(c) { this._c = c }
      @Skip setD(d) { this.d = d }
      ${isExperimental ? 'setE(@MapWith((e) => right(-e)) e)' : '@MapWith((e) => right(-e)) setE(e)'} { this.e = e }
    }
    class Child extends Parent {
      @Name('other') setB(b) { this.b = b }
    }
    class Static { @Skip static setA(a) {} setB(b) {} }
    return { Parent, Child, Static }
  }`

const compilers = {
  tsc: (source: string, experimentalDecorators: boolean) =>
    ts.transpile(source, { target: ts.ScriptTarget.ES2022, experimentalDecorators }),
  esbuild: (source: string, experimentalDecorators: boolean) =>
    transformSync(source, {
      loader: 'ts',
      target: 'es2022',
      tsconfigRaw: { compilerOptions: { experimentalDecorators } },
    }).code,
}

for (const [compiler, compile] of Object.entries(compilers)) {
  for (const isExperimental of [false, true]) {
    test(`${isExperimental ? 'experimental' : 'standard'} decorators under ${compiler}`, () => {
      const define = runInThisContext(
        `(function () { ${compile(sourceFor(isExperimental), isExperimental)}; return define })`,
      )()
      const { Parent, Child, Static } = define(rowfold, right)
      const row = { a_column: '1', b_column: 'parent', other: 'child', c_column: 3, d: 4, e: 5 }
      const read = (target: new () => object) => ({ ...rightOf(rowfold.ClassMapper.of(target).decode(row)) })

      assert.deepEqual(read(Child), { a: 1, b: 'child!', _c: 3, e: -5 })
      assert.deepEqual(read(Parent), { a: 1, b: 'parent!', _c: 3, e: -5 })
      assertHas(leftOf(rowfold.ClassMapper.of(Static).decode({ b: 1 })), { _tag: 'InvalidMapper' })
    })
  }
}

test.run()
