// Copied into dist/, where it starts each program. Node 20 keeps no compiled code for a module, so
// a program's bundle is a script, and V8's code for it comes from the build.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

/**
 * @param {string} name a file that holds the size of the script, the script, and then V8's code for
 *   it. As one file, the two always match. Another release of Node ignores the code, and compiles.
 */
export async function launch(name) {
  const url = new URL(`${name}.bundle`, import.meta.url);
  const bundle = readFileSync(url);
  const end = 4 + bundle.readUInt32BE(0);
  const options = { filename: fileURLToPath(url), cachedData: bundle.subarray(end) };
  const main = new Script(bundle.toString('latin1', 4, end), options).runInThisContext();
  await main(createRequire(url), import.meta, (/** @type {string} */ path) => import(path));
}
