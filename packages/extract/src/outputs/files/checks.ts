// Mistakes in how the parameters name an ordinary file.
import { posix } from 'node:path';
import { formatPlace } from '@trailgate/diagnostics';
import { nodeOf, withoutNode } from '@trailgate/layouts';
import { TrailReaders } from '@trailgate/runtime';
import type { Context } from '../../context.ts';
import { refusal } from '../../refusal.ts';
import type { Section } from '../sections.ts';
import { spelling } from '../spelling.ts';

export function checkNaming({ heading }: Section, { statements, node }: Context): void {
  if (heading.name !== 'EXTFILE' && heading.name !== 'RMTFILE') return;
  const { name, file, options, place } = heading;
  if (name === 'RMTFILE' && /^\\\w+\.\$/.test(file)) {
    const problem = `RMTHOST says where an RMTFILE is, so its name has no ${nodeOf(file)}`;
    throw refusal(problem, 'Leave the node out, or use EXTFILE.');
  }
  const hostAt = (at: number): unknown =>
    name === 'RMTFILE' && statements.slice(0, at).findLast((each) => each.name === 'RMTHOST');
  const host = hostAt(statements.indexOf(heading));
  for (const [at, other] of statements.entries()) {
    if (other.name !== name) continue;
    const isAlike = other.file === file;
    // Two spellings would be two outputs, and each would fence the other out.
    const isAlias = hostAt(at) === host && plain(other.file, node.name) === plain(file, node.name);
    const addsNothing = [spelling(options), '{}'].includes(spelling(other.options));
    if (isAlike ? addsNothing : !isAlias) continue;
    const problem = `${file} is given in another way at ${formatPlace(place)}`;
    throw refusal(problem, 'Spell its name alike, and give its options there.').at(other.place);
  }
}

/** The same for two names that lead to one file of a node. */
function plain(file: string, node: string): string {
  if (!/^(\\\w+\.)?\$/.test(file)) return posix.join('/', file.replaceAll('\\', '/'));
  return (nodeOf(file) === node ? withoutNode(file) : file).toUpperCase();
}

/** A group that was added to read a trail of text would wait for ever. */
export function warnOfReaders({ binding }: Section, format: string, context: Context): void {
  if (binding?.kind !== 'EXTTRAIL') return;
  if (!new TrailReaders(context.node).needs().some(({ trail }) => trail === binding.name)) return;
  const news = `A group reads ${binding.name}, and gets nothing while ${format} makes it text.`;
  context.journal.warn(undefined, `${news} Put that EXTTRAIL above the FORMAT.`);
}
