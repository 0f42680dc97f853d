import { spawnSync } from 'node:child_process';
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { didYouMean, Fault } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { EVENT } from '../daemon/events.ts';
import type { Journal } from '../daemon/journal.ts';
import { readTextFile } from '../text-files.ts';
import type { UserExit } from './api.ts';

const CALL_TYPES: readonly (keyof UserExit)[] = [
  'start',
  'stop',
  'beginTrans',
  'endTrans',
  'processRecord',
  'discardRecord',
  'checkpoint',
  'fileClose',
];

// A Guardian name has no extension, so Node would go by whatever package.json lies above the node's
// folder. This hook makes the file an ES module wherever it is, under that name in stacks.
const HOOKS = `export async function load(url, context, next) {
  const name = new URL(url).searchParams.get('user-exit');
  if (!name) return next(url, context);
  const { source } = await next(url, { ...context, format: 'module' });
  return { format: 'module', source: source + '\\n//# sourceURL=' + name };
}`;

type Members = Record<string, unknown>;

let loads = 0;

export function exitFault(problem: string, place: string, remedy = 'Correct the exit.'): Fault {
  return new Fault('user-exit', problem, { place, remedy, event: EVENT.userExit });
}

/** Puts the stack of what an exit threw in the report, and gives the fault to abend with. */
export function faultOfThrow(
  program: FileName,
  during: string,
  thrown: unknown,
  journal: Pick<Journal, 'print'>,
): Fault {
  const isError = thrown instanceof Error;
  const lines = (isError ? (thrown.stack ?? String(thrown)) : inspect(thrown)).split('\n');
  const isFrame = (line: string): boolean => /^ +at /.test(line);
  const isOwnFrame = (line: string): boolean => isFrame(line) && line.includes(`${program}:`);
  // The frames below the exit's last are Trailgate's, and so are those of a function that it called.
  const stack = lines
    .slice(0, lines.findLastIndex(isOwnFrame) + 1 || undefined)
    .filter((line) => !(isFrame(line) && line.includes(ownFolder())));
  journal.print(['', `The user exit ${program} threw ${during}:`, ...stack, '']);
  const spot = /:\d+:\d+(?=\)?$)/.exec(lines.find(isOwnFrame) ?? '')?.[0] ?? '';
  const summary = (lines[0] ?? '').replace(/\.$/, '');
  return exitFault(`the user exit threw ${during}: ${summary}`, program + spot);
}

/** Where the code lies that an exit calls, as a stack spells it. */
function ownFolder(): string {
  return /[^\s(]*\/(?=[^/\n]+:\d+:\d+)/.exec(new Error().stack ?? '')?.[0] ?? import.meta.url;
}

export async function loadExit(
  node: Node,
  program: FileName,
  journal: Pick<Journal, 'print'>,
): Promise<UserExit> {
  const path = node.textPath(program);
  const source = readTextFile(node, program);
  if (source === undefined) {
    throw exitFault('the user exit does not exist', program, `Copy it to ${path}.`);
  }
  if (loads++ === 0) register(`data:text/javascript,${encodeURIComponent(HOOKS)}`);
  // Node never reads one URL twice.
  const query = new URLSearchParams({ 'user-exit': program, load: String(loads) });
  const loading = import(`${pathToFileURL(path).href}?${query.toString()}`);
  const module = (await loading.catch((thrown: unknown) => {
    const fault = thrown instanceof SyntaxError ? syntaxFault(program, source) : undefined;
    throw fault ?? faultOfThrow(program, 'as it loaded', thrown, journal);
  })) as Members;
  return checkedExit(program, module);
}

/** The error of a failed import does not say where the mistake is, but Node's syntax check does. */
function syntaxFault(program: FileName, input: string): Fault | undefined {
  const flags = ['--check', '--input-type=module'];
  const { stderr } = spawnSync(process.execPath, flags, { input, encoding: 'utf8' });
  const [, line, problem] = /^\[stdin\]:(\d+)$[^]*^SyntaxError: (.*)/m.exec(stderr) ?? [];
  return line
    ? exitFault(`the user exit has a syntax error: ${problem}`, `${program}:${line}`)
    : undefined;
}

/** A method that is misspelt or misplaced would never be called, and records would go by unmasked. */
function checkedExit(program: FileName, module: Members): UserExit {
  const exit = (typeof module.default === 'object' ? (module.default ?? {}) : {}) as Members;
  const refusal = (problem: string, remedy: string): Fault =>
    exitFault(`the user exit ${problem}`, program, remedy);
  const stray = methodsOf(exit).find((method) => !CALL_TYPES.some((type) => type === method));
  if (stray) {
    const remedy = didYouMean(stray, CALL_TYPES) ?? `The calls are ${CALL_TYPES.join(', ')}.`;
    throw refusal(`has a method ${stray}, which is no call`, remedy);
  }
  if (!CALL_TYPES.some((type) => typeof exit[type] === 'function')) {
    const remedy = 'Write export default { processRecord(call) { ... } }.';
    throw refusal('exports no object that takes a call', remedy);
  }
  for (const type of CALL_TYPES.filter((each) => typeof exit[each] !== 'function')) {
    if (type in exit) throw refusal(`has a ${type} that is no function`, 'Correct or remove it.');
    if (typeof module[type] === 'function')
      throw refusal(`exports ${type} by itself`, 'Make it a method of the default export.');
  }
  return exit;
}

/** With those of its class. No getter is run. */
function methodsOf(object: object | null): string[] {
  if (object === null || object === Object.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(object)).flatMap(
    ([name, { value }]) => (typeof value === 'function' && name !== 'constructor' ? name : []),
  );
  return [...own, ...methodsOf(Object.getPrototypeOf(object) as object | null)];
}
