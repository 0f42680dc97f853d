import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import type { Statement, StatementOf } from '@trailgate/params';
import { decryptBlock, type Block } from '@trailgate/trail-format';
import { EVENT } from '../daemon/events.ts';
import { keysOf, namedKey } from '../link/enckeys.ts';
import type { TrailBlocks } from './trail-reader.ts';

/** The key that an ENCRYPTTRAIL or DECRYPTTRAIL names, or else the node's secret. */
export function trailKey(
  node: Node,
  { options }: Pick<StatementOf<'DECRYPTTRAIL'>, 'options'>,
): Buffer {
  const { KEYNAME } = options;
  try {
    return KEYNAME ? namedKey(node, KEYNAME.value, 'trail') : Buffer.from(node.secret);
  } catch (error) {
    throw error instanceof Fault && KEYNAME ? error.at(KEYNAME.place) : error;
  }
}

/** The trail with its records in the clear. A block that no DECRYPTTRAIL opens is a Fault. */
export function decrypting(
  trail: TrailBlocks,
  { node, statements }: { readonly node: Node; readonly statements: readonly Statement[] },
): TrailBlocks {
  const keys = statements.flatMap((each) =>
    each.name === 'DECRYPTTRAIL' ? [trailKey(node, each)] : [],
  );
  return opening(trail, keys);
}

/** For a reader that has no parameters, and gives no record away. */
export function withAnyKey(trail: TrailBlocks, node: Node): TrailBlocks {
  const named = Array.from(keysOf(node).keys(), (name) => namedKey(node, name, 'trail'));
  return opening(trail, [Buffer.from(node.secret), ...named]);
}

function opening(trail: TrailBlocks, keys: readonly Buffer[]): TrailBlocks {
  return {
    ...trail,
    async read(from) {
      const opened: Block[] = [];
      for (const block of await trail.read(from)) {
        const clear = inTheClear(block, keys);
        if (clear) opened.push(clear);
        // What comes before it is handed over first, and the next call meets it.
        else if (opened.length > 0) break;
        else throw unopened(keys.length > 0, trail.describe(block));
      }
      return opened;
    },
  };
}

function inTheClear(block: Block, keys: readonly Buffer[]): Block | undefined {
  if (block.kind !== 'encrypted') return block;
  for (const key of keys) {
    const clear = decryptBlock(key, block);
    if (clear) return clear;
  }
  return undefined;
}

function unopened(hasKey: boolean, place: string): Fault {
  const [problem, remedy] = hasKey
    ? [
        'the records here were encrypted under another key, or have been altered',
        "Give DECRYPTTRAIL the writer's KEYNAME, with the same key in ENCKEYS. With no KEYNAME, both nodes need the same secret.",
      ]
    : [
        'the records here are encrypted',
        "Add DECRYPTTRAIL to the parameters, with the KEYNAME of the writer's ENCRYPTTRAIL if it has one.",
      ];
  return new Fault('encrypted', problem, { place, remedy, event: EVENT.trailDamaged });
}
