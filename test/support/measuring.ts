// MEASFLS and MEASRPT inside the test's own process.
import { parseFileName } from '@trailgate/layouts';
import { makeChange } from '@trailgate/nsk-emulator';
import { startMeasurement } from '../../packages/utilities/src/measure/measuring.ts';
import {
  MEASFLS,
  MEASRPT,
  readParameters,
} from '../../packages/utilities/src/measure/parameters.ts';
import { reportOf } from '../../packages/utilities/src/measure/report.ts';
import { ChangeParser } from '../../packages/utilities/src/nsk/change-parser.ts';

export const ALL_FROM_NOW = 'WILDCARD $*.*.*\nSTART NOW';

const msOf = (time) => (time ? new Date(time).getTime() : Date.now());

async function read(node, name, shape, text) {
  return (await readParameters(node, { name, shape }, [{ name: 'PARAMS', text }])).given;
}

export async function measure({ node }, text = ALL_FROM_NOW, time = undefined) {
  return startMeasurement(node, await read(node, 'MEASFLS', MEASFLS, text), msOf(time));
}

export async function report({ node }, text = '', time = undefined) {
  return reportOf(node, await read(node, 'MEASRPT', MEASRPT, text), msOf(time));
}

export function as({ node }, program, work) {
  return node.runAs({ program: parseFileName(program) }, work);
}

/** Takes one step of an application's transaction, a new one if it has no id. Gives the id. */
export function inTransaction({ node: { files } }, { id = undefined, changes = [], end = '' }) {
  const parser = new ChangeParser(files);
  return files.step((step) => {
    const transaction = id === undefined ? step.begin() : step.resume(id);
    for (const each of changes) {
      makeChange(transaction, parser.parse(Buffer.from(JSON.stringify(each))));
    }
    if (end) transaction[end]();
    return transaction.id;
  });
}
