// Builds of the product with one safeguard taken out, which the runner must catch.
import { execFileSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';

/**
 * `kind` is the kind of fault to deal it. `verdict` is what the runner must then say, so that a build
 * which is merely broken does not count.
 */
export const MUTANTS = [
  {
    name: 'Collector acknowledges before it commits',
    file: 'packages/collector/src/trail-receiver.ts',
    from: 'opened.trail.append(opened.epoch, after, { ...checkpoint, blocks });',
    to: `const { trail, epoch } = opened;
      setTimeout(() => {
        try {
          trail.append(epoch, after, { ...checkpoint, blocks });
        } catch {
          process.exit(1);
        }
      }, 50);`,
    kind: 'crash-point',
    verdict: /holds less than it did/,
  },
  {
    name: 'no store checks the epoch',
    file: 'packages/nsk-emulator/src/storage/fencing.ts',
    from: 'if (current?.holder.epoch === epoch) return current;',
    to: 'if (current) return current;',
    kind: 'late-writer',
    verdict: /is refused|now holds|REPLICAT .*error 1[01]\b/,
  },
  {
    name: 'Replicat stores its position apart from the data',
    file: 'packages/replicat/src/emulator/emulator-target.ts',
    from: 'advance(done.checkpoint);',
    to: 'setTimeout(() => files.step(() => advance(done.checkpoint)), 0);',
    kind: 'crash-point',
    verdict: /now holds|REPLICAT .*error 1[01]\b/,
  },
  {
    name: 'no commit is flushed',
    file: 'packages/nsk-emulator/src/storage/environment.ts',
    from: 'overlappingSync: false,',
    to: 'overlappingSync: false, noSync: true,',
    isTraced: true,
    kind: 'link-cut',
    verdict: /while a commit in .* is not flushed/,
  },
  {
    name: 'an application is told of its commit before that is made',
    file: 'packages/utilities/src/nsk/application.ts',
    from: "if (this.act(step, each) === 'committed') commits++;",
    to: "if (this.act(step, each) === 'committed') this.options.onCommit?.(++this.commits);",
    kind: 'writes-refused',
    verdict: /now holds only/,
  },
  {
    name: 'a trail stores its position apart from the blocks',
    file: 'packages/nsk-emulator/src/trails/trail-storage.ts',
    from: 'this.trails.put(this.name, { ...stored, ...changes });',
    to: `this.trails.put(this.name, { ...stored, ...changes, checkpoint: stored?.checkpoint });
      queueMicrotask(() => this.store.write(() => this.trails.put(this.name, { ...stored, ...changes })));`,
    kind: 'crash-point',
    verdict: /now holds|REPLICAT .*(error 1[01]\b|RBA)/,
  },
  {
    name: 'no reader checks a checksum',
    file: 'packages/trail-format/src/block.ts',
    from: 'crc32(bytes.subarray(AT.size)) !== checksum',
    to: 'false',
    kind: 'flipped-bit',
    verdict: /now holds|abends|REPLICAT /,
  },
];

/** The text of its file. Throws once the source has moved on from what the patch knows. */
export function patched({ name, file, from, to }) {
  const parts = readFileSync(file, 'utf8').split(from);
  if (parts.length === 2) return parts.join(to);
  throw new Error(`"${name}" no longer applies: ${file} must have "${from}" just once`);
}

/** Builds it in a copy of the source, and gives the folder of its programs. */
export function built(mutant) {
  const root = resolve('.build/mutant');
  rmSync(root, { recursive: true, force: true });
  for (const part of ['packages', 'scripts', 'package.json', 'tsconfig.base.json']) {
    cpSync(part, join(root, part), { recursive: true });
  }
  // Other libraries are found further up.
  mkdirSync(join(root, 'node_modules/@trailgate'), { recursive: true });
  for (const name of readdirSync('packages')) {
    symlinkSync(join(root, 'packages', name), join(root, 'node_modules/@trailgate', name));
  }
  writeFileSync(join(root, mutant.file), patched(mutant));
  execFileSync(process.execPath, ['scripts/build.js'], { cwd: root });
  return join(root, 'dist');
}
