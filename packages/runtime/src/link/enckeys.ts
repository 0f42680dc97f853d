// ENCKEYS, the file of a node's named keys. No message quotes from it: any word there may be a key.
import { hkdfSync } from 'node:crypto';
import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import { BAD_PARAMETER_EVENT } from '../parameter-files.ts';
import { ENCKEYS, readKeysFile } from '../text-files.ts';
import type { NamedKey } from './tls.ts';

const LEAST_KEY_BYTES = 8;
const DERIVED_KEY_BYTES = 32;
const COMMENT = /^(#|--|COMMENT\b|$)/i;
const ENTRY = /^(\w[\w$-]*)\s+(?:0x((?:[\da-f]{2})+)|["“]([^"”]*)["”])\s*(?:(?:#|--).*)?$/i;

/**
 * 256 bits from the key of that name. Each `purpose` gets bits of its own, so that one name can
 * serve both a link and a trail.
 */
export function namedKey(node: Node, name: string, purpose: string): Buffer {
  const key = keysOf(node).get(name.toUpperCase());
  if (key) return Buffer.from(hkdfSync('sha256', key, 'trailgate', purpose, DERIVED_KEY_BYTES));
  throw new Fault('no-key', `${ENCKEYS} on ${node.name} has no key ${name}`, {
    event: BAD_PARAMETER_EVENT,
    remedy: `Add the line "${name} 0x<32 random hex digits>" there, the same on each node.`,
  });
}

export function linkKey(node: Node, name: string): NamedKey {
  return { name: name.toUpperCase(), key: namedKey(node, name, 'link') };
}

export function keysOf(node: Node): Map<string, Buffer> {
  const keys = new Map<string, Buffer>();
  for (const [index, line] of (readKeysFile(node) ?? '').split('\n').entries()) {
    if (COMMENT.test(line.trim())) continue;
    const refusal = (problem: string, remedy: string): Fault => {
      const place = { file: ENCKEYS, line: index + 1 };
      return new Fault('bad-key', problem, { place, remedy, event: BAD_PARAMETER_EVENT });
    };
    const [, name, hex, text = ''] = ENTRY.exec(line.trim()) ?? [];
    if (name === undefined) {
      throw refusal('this is not a key', 'Write a name, then 0x and hex digits or a quoted text.');
    }
    const key = hex === undefined ? Buffer.from(text) : Buffer.from(hex, 'hex');
    if (key.length < LEAST_KEY_BYTES) {
      throw refusal('this key is too short', `Give it at least ${LEAST_KEY_BYTES} bytes.`);
    }
    if (keys.has(name.toUpperCase())) {
      throw refusal('an earlier key has the same name', 'Remove one of the two.');
    }
    keys.set(name.toUpperCase(), key);
  }
  return keys;
}
