import { randomBytes, randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { nameParts, parseFileName, type FileName, type NodeName } from '@trailgate/layouts';
import { flushed, makeFolder } from './flushed.ts';
import { Store } from './storage/store.ts';
import { readWhole } from './whole-files.ts';

export const LAYOUT_VERSION = 1;
const LEAST_SECRET_LENGTH = 16;
const MAX_SECRET_BYTES = 64 * 1024;
export const STORES = ['files', 'trails', 'control'] as const;
export type StoreName = (typeof STORES)[number];

export const DEFAULT_MANAGER_PORT = 7809;
export const MANAGER_PARAMETERS = parseFileName('$DATA01.GGS.MGRPARM');

export interface NodeIdentity {
  readonly name: NodeName;
  /** Tells this node from any other of the same name. */
  readonly id: string;
}

export interface NewNode {
  readonly name: NodeName;
  readonly port: number;
  /** Another node's secret, so that the two trust each other. */
  readonly secret?: string | undefined;
}

export async function createNode(home: string, { name, port, secret }: NewNode): Promise<void> {
  if (existsSync(join(home, 'node.json'))) {
    throw new Fault('node-exists', `${home} is node ${readIdentity(home).name} already`, {
      remedy: 'Choose another folder.',
    });
  }
  const clash = existsSync(home) && readdirSync(home).find((entry) => /^(db|secret)$/.test(entry));
  if (clash) {
    throw new Fault('folder-in-use', `${home} holds "${clash}" already`, {
      remedy: 'Choose another folder.',
    });
  }
  for (const folder of ['GGS', 'GGSPARM', 'GGSRPT']) {
    makeFolder(join(home, 'disk', 'DATA01', folder));
  }
  makeFolder(join(home, 'log'));
  const durably = { flush: true };
  const key = secret ?? randomBytes(32).toString('hex');
  writeFileSync(join(home, 'secret'), `${key}\n`, { ...durably, mode: 0o600 });
  const parameters = textPath(home, MANAGER_PARAMETERS);
  writeFileSync(parameters, `PORT ${port}\n`, durably);
  flushed(dirname(parameters), 'r');
  for (const store of STORES) await createStore(home, store).close();
  writeIdentity(home, { name, id: randomUUID() });
}

export function createStore(home: string, name: StoreName): Store {
  const store = new Store(storePath(home, name), 'write');
  writeFileSync(join(storePath(home, name), 'doorbell'), '.');
  return store;
}

/** Call it last: a folder that has an identity is a whole node. */
export function writeIdentity(home: string, { name, id }: NodeIdentity): void {
  for (const store of STORES) flushed(storePath(home, store), 'r');
  for (const folder of [join(home, 'db'), home]) flushed(folder, 'r');
  const json = `${JSON.stringify({ version: LAYOUT_VERSION, name, id })}\n`;
  writeFileSync(join(home, 'node.json'), json, { flush: true });
  flushed(home, 'r');
}

export function readIdentity(home: string): NodeIdentity {
  const path = join(home, 'node.json');
  if (!existsSync(path)) {
    throw new Fault('no-node', `${home} is not a Trailgate node`, {
      remedy: `Check --home, or make one: nsk init --home ${home} --node NY`,
    });
  }
  const identity = identityIn(parseObject(readFileSync(path, 'utf8')), home);
  if (identity) return identity;
  throw new Fault('damaged-node', `${path} is damaged`, { remedy: 'Restore it from a backup.' });
}

/** Throws if what `holder` has is of a newer layout. */
export function identityIn(
  { version, name, id }: Record<string, unknown>,
  holder: string,
): NodeIdentity | undefined {
  if (typeof version === 'number' && version > LAYOUT_VERSION) {
    throw new Fault(
      'newer-format',
      `${holder} has node layout ${version}, from a newer Trailgate`,
      {
        remedy: 'Upgrade Trailgate.',
      },
    );
  }
  const isSound = version === LAYOUT_VERSION && typeof name === 'string' && typeof id === 'string';
  return isSound ? { name: name as NodeName, id } : undefined;
}

export function readSecret(path: string): string {
  const secret = readWhole(path, MAX_SECRET_BYTES).toString().trim();
  if (secret.length >= LEAST_SECRET_LENGTH) return secret;
  throw new Fault('weak-secret', `the secret in ${path} is too short`, {
    remedy: `Use the file "secret" of a node, or at least ${LEAST_SECRET_LENGTH} random characters.`,
  });
}

export function storePath(home: string, store: StoreName): string {
  return join(home, 'db', store);
}

export function textPath(home: string, name: FileName): string {
  const { volume, subvolume, file } = nameParts(name);
  return join(home, 'disk', volume.slice(1), subvolume, file);
}

function parseObject(json: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(json) as object) };
  } catch {
    return {};
  }
}
