// Feeds a parser spoiled inputs, each of which must give a result or a Fault.
import { mkdirSync, writeFileSync } from 'node:fs';
import { serialize } from 'node:v8';
import { createContext, Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { Fault } from '@trailgate/diagnostics';
import { seededRandom } from '../support/programs.ts';

export const SEED = Number(process.env.SEED ?? 1);
/** Of CPU, for each parser. Without it, each gets a fixed number of inputs. */
export const FUZZ_SECONDS = Number(process.env.FUZZ_SECONDS ?? 0);

/** A parser that has a node gets a new one after each batch. */
const BATCH = 200;
/** Most inputs take about a millisecond. */
const LONGEST_CPU_SECONDS = FUZZ_SECONDS ? 4 : 20;
const GIVE_UP_MS = FUZZ_SECONDS ? 600_000 : 120_000;
const FINDINGS_FOLDER = '.build/fuzz';

const cpuSeconds = () => process.cpuUsage().user / 1e6;
const sandbox = createContext();
const call = new Script('work()');

/** Only a script can be stopped in the middle of a loop or a regular expression. */
function stoppably(work) {
  sandbox.work = work;
  return call.runInContext(sandbox, { timeout: GIVE_UP_MS });
}

/**
 * `open` gives `input(random)` and `parse(input)`. The result counts the inputs by their outcome,
 * and has one finding for each place at which the parser crashed or was slow.
 */
export async function fuzz(name, { open, batches = 1 }) {
  const result = { accepted: 0, refused: 0, findings: new Map() };
  const endSeconds = cpuSeconds() + FUZZ_SECONDS;
  for (let batch = 0; FUZZ_SECONDS ? cpuSeconds() < endSeconds : batch < batches; batch++) {
    const teardowns = [];
    const { input, parse } = await open({ teardown: (work) => teardowns.push(work) });
    const random = seededRandom(crc32(`${name} ${SEED} ${batch}`));
    for (let index = 0; index < BATCH; index++) {
      const given = input(random);
      const trouble = await troubleWith(() => parse(given), result);
      if (trouble && !result.findings.has(trouble.kind)) {
        const path = saved(`${name}-${SEED}-${batch}-${index}`, given);
        result.findings.set(trouble.kind, `${path}: ${trouble.text}`);
      }
    }
    for (const teardown of teardowns) await teardown();
  }
  return { ...result, findings: [...result.findings.values()] };
}

async function troubleWith(work, counts) {
  const startSeconds = cpuSeconds();
  try {
    await stoppably(work);
    counts.accepted++;
  } catch (error) {
    if (!(error instanceof Fault)) {
      const [message, ...frames] = String(error?.stack ?? error).split('\n    at ');
      const text = [message.slice(0, 200), ...frames.slice(0, 4)].join(' < ');
      return { kind: frames.slice(0, 2).join(), text };
    }
    counts.refused++;
  }
  const seconds = cpuSeconds() - startSeconds;
  if (seconds < LONGEST_CPU_SECONDS) return undefined;
  return { kind: `slow ${seconds.toFixed(1)}`, text: `took ${seconds.toFixed(1)} s` };
}

function saved(name, input) {
  mkdirSync(FINDINGS_FOLDER, { recursive: true });
  const path = `${FINDINGS_FOLDER}/${name}`;
  const isRaw = typeof input === 'string' || Buffer.isBuffer(input);
  writeFileSync(path, isRaw ? input : serialize(input));
  return path;
}
