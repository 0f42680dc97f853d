import type { Statement, StatementOf } from '@trailgate/params';
import { streamOf, trailKey, trailOf, writerOf, type Group } from '@trailgate/runtime';
import type { ChainOptions } from '@trailgate/trail-format';
import type { Context } from '../../context.ts';
import { refusal } from '../../refusal.ts';
import type { Section } from '../sections.ts';

type Switch = StatementOf<'ENCRYPTTRAIL'>;
type Encryption = Extract<Switch, { on: true }>;

/** How the blocks of a section's output are made, wherever they are kept. */
export function encodingOf(
  section: Section,
  { node, group, statements }: Context,
): Omit<ChainOptions, 'fileSizeBytes'> {
  const encryption = encryptionOf(section);
  const lastEntry = statements.findLastIndex(({ name }) => name === 'FILE');
  const stray = inForce(statements.slice(lastEntry + 1));
  if (stray) throw misplaced(stray, 'no output follows ENCRYPTTRAIL');
  return {
    header: {
      log: section.name,
      node: node.name,
      group: group.name,
      writer: writerOf(dataSourceOf(group)),
    },
    key: encryption && trailKey(node, encryption),
  };
}

/** For an output that is not made of blocks. `what` is the parameter that makes it so. */
export function refuseEncryption(section: Section, what: string): void {
  const encryption = encryptionOf(section);
  if (!encryption) return;
  const remedy = `Put NOENCRYPTTRAIL before ${section.heading.name}.`;
  throw refusal(`ENCRYPTTRAIL cannot go with ${what}`, remedy).at(encryption.place);
}

/** One that stood between an output and its entries would seem to cover them, and would not. */
function encryptionOf({ name, preceding, entries }: Section): Encryption | undefined {
  const encryption = inForce(preceding);
  for (const { ENCRYPTTRAIL: latest } of entries.map(({ settings }) => settings)) {
    if (!latest || keyNameOf(latest) === keyNameOf(encryption)) continue;
    throw misplaced(latest, `encryption changes among the entries of ${name}`);
  }
  return encryption;
}

function inForce(statements: readonly Statement<'extract'>[]): Encryption | undefined {
  const latest = statements.findLast((each) => each.name === 'ENCRYPTTRAIL');
  return latest?.on ? latest : undefined;
}

function keyNameOf(statement: Switch | undefined): string | undefined {
  return statement?.on ? (statement.options.KEYNAME?.value ?? '') : undefined;
}

function misplaced({ place }: Switch, problem: string): Error {
  return refusal(problem, 'Put it before the line that names the trail or file.').at(place);
}

function dataSourceOf(group: Group): string {
  if (trailOf(group) ?? streamOf(group)) return 'DS_EXTRACT_TRAILS';
  const { kind } = group.source;
  return kind === 'load' || kind === 'files' ? 'DS_DATABASE' : 'DS_TRAN_LOGS';
}
