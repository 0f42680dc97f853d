// How a program is bundled so that it starts quickly: as one script, with V8's code for it.
import { createRequire, isBuiltin } from 'node:module';
import { resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

/** Every function of these is compiled ahead. That doubles a bundle, and saves a tenth of a start. */
const OFTEN_STARTED = ['ggsci', 'nsk', 'gg-manager', 'gg-extract', 'gg-replicat', 'gg-collector'];

/**
 * A module that exports what one of Node's does. It is pure, so a program loads only what it uses.
 * @param {string} path
 */
function standInFor(path) {
  const names = Object.keys(createRequire(import.meta.url)(path));
  return [
    `const whole = /* @__PURE__ */ (() => require(${JSON.stringify(path)}))();`,
    'export default whole;',
    ...names.map((name) => `export const ${name} = /* @__PURE__ */ (() => whole.${name})();`),
  ].join('\n');
}

/** @type {import('esbuild').Plugin} A script cannot import Node's own modules, nor hold an addon. */
export const nativeCodeIsRequired = {
  name: 'native-code-is-required',
  setup(bundler) {
    bundler.onResolve({ filter: /^node-gyp-build-optional-packages$/ }, () => ({
      path: resolve('scripts/lmdb-addon.js'),
    }));
    bundler.onResolve({ filter: /^ordered-binary$/ }, () => ({
      path: resolve('scripts/lmdb-keys.cjs'),
    }));
    bundler.onResolve({ filter: /^[a-z]/ }, ({ path, kind }) =>
      kind === 'import-statement' && isBuiltin(path) ? { path, namespace: 'builtin' } : null,
    );
    bundler.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: standInFor(path),
    }));
  },
};

/** @satisfies {import('esbuild').BuildOptions} */
export const AS_SCRIPT = {
  define: {
    'import.meta': 'importMeta',
    // MessagePack's addon hastens strings, and a link carries too few to repay its loading.
    'process.env.MSGPACKR_NATIVE_ACCELERATION_DISABLED': '"true"',
  },
  logOverride: { 'direct-eval': 'error' },
  banner: { js: '(async function (require, importMeta, importModule) { "use strict";' },
  footer: { js: '})' },
};

/**
 * A program in the form that launcher.js reads.
 * @param {string} name
 * @param {string} text
 */
export function withCompiledCode(name, text) {
  const source = text
    .replace(/(?<![\w.$])import\(/g, 'importModule(')
    // What is left beyond ASCII is in comments and patterns, and would double the text in memory.
    .replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  if (OFTEN_STARTED.includes(name)) setFlagsFromString('--no-lazy');
  const script = new Script(source);
  // V8 takes code only from a process whose flags were its own.
  setFlagsFromString('--lazy');
  const size = Buffer.alloc(4);
  size.writeUInt32BE(source.length);
  return Buffer.concat([size, Buffer.from(source), script.createCachedData()]);
}
