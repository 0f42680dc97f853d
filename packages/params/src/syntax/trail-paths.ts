import { posix } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { parseTrailName, type TrailName } from '@trailgate/layouts';

const LONGEST_PATH = 250;
const PART = /^[\w.@+~ -]+$/;

/** A Guardian name has no slash, and a backslash only before its node. */
export function isTrailPath(text: string): boolean {
  return /\/|.\\/.test(text);
}

/**
 * A trail's Guardian name, or its Unix or Windows path in one spelling: `/ggs/dirdat/aa`,
 * `./dirdat/aa` or `c:/ggsdat/aa`. A path is only a name within the node, and no file of the host.
 */
export function parseTrailNameOrPath(text: string): TrailName {
  if (!isTrailPath(text)) return parseTrailName(text);
  const refusal = (problem: string, remedy: string): Fault =>
    new Fault('bad-name', `the trail ${text} ${problem}`, { remedy });
  const { root, parts } = splitPath(text);
  if (parts[0] === '..') {
    throw refusal("leads outside the node's folder", 'Name it without "..".');
  }
  if (!/^[a-z\d]{2}$/i.test(parts.at(-1) ?? '')) {
    throw refusal('does not end in a prefix', 'End it in two letters or digits, as in /dirdat/aa.');
  }
  if (text.length > LONGEST_PATH || !parts.every((part) => PART.test(part))) {
    const remedy = `Use up to ${LONGEST_PATH} letters, digits, spaces and any of _ . @ + ~ -`;
    throw refusal('is not a valid path', `${remedy} in it.`);
  }
  return (root + parts.join('/')) as TrailName;
}

/** A path in that same spelling, whether or not it could be a trail's. */
export function normalTrailPath(text: string): string {
  const { root, parts } = splitPath(text);
  return root + parts.join('/');
}

function splitPath(text: string): { root: string; parts: string[] } {
  const slashed = (/^[a-z]:/i.test(text) ? text.toLowerCase() : text).replaceAll('\\', '/');
  const [root = './', rest = ''] = /^((?:[a-z]:)?\/)?(.*)$/s.exec(slashed)?.slice(1) ?? [];
  return { root, parts: posix.normalize(`./${rest}`).split('/') };
}
