// Writing a file out of sight, and then putting it in place of its target in one step.
import { randomUUID } from 'node:crypto';
import {
  closeSync,
  constants,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { parseFileName, type FileName } from '@trailgate/layouts';
import {
  FileError,
  identify,
  isAlive,
  flushed,
  makeFolder,
  type FileAttributes,
  type Node,
} from '@trailgate/nsk-emulator';
import { crashPoint, type Request } from '@trailgate/runtime';
import type { DiskFile } from '../disk-files.ts';
import { attributesOf, modeOf, type Part } from './originals.ts';
import { replaceable, structured } from './replacing.ts';

type Order = Omit<Request<'begin-copy'>, 'name'> & { readonly name: FileName };
type Attributes = NonNullable<Order['attributes']>;

export interface Copy {
  write(part: Part): void;
  /** @param modifiedAtMs the time that it is to show, if not the present */
  finish(modifiedAtMs: number | undefined): void;
  drop(): void;
}

const DRAFT_NAME = /^\.[A-Z0-9]+\.(\d+)\.[\w-]+\.draft$/;

export function beginCopy(node: Node, order: Order): Copy {
  const old = replaced(node, order);
  const { attributes } = order;
  if (!attributes) {
    const kept = order.ifExists === 'OLD' && old?.type === 'text' ? modeOf(old) : undefined;
    return textCopy(node, order, order.keepsSecurity ? order.mode : kept);
  }
  const kept = order.ifExists === 'OLD' && old?.type !== 'text' && old ? attributesOf(old) : {};
  const security = order.keepsSecurity ? { security: attributes.security } : {};
  return structuredCopy(node, order, { ...attributes, security: 'NNNN', ...kept, ...security });
}

function replaced(node: Node, { name, ifExists, attributes }: Order): DiskFile | undefined {
  const old = replaceable(node, name, ifExists, attributes);
  if (ifExists !== 'OLD' || !structured(old)?.audited) return old;
  throw new FileError(2, name, 'It is audited, and no copy is.');
}

function structuredCopy(node: Node, order: Order, attributes: Attributes): Copy {
  const { files } = node;
  const { name } = order;
  const alternateKeys = attributes.alternateKeys.map((each) => ({
    ...each,
    file: each.file === undefined ? undefined : parseFileName(each.file),
  }));
  const wanted: FileAttributes = { ...attributes, name, alternateKeys, audited: false };
  const draft = files.step((step) => step.drafts.begin(wanted));
  return {
    write: ({ records, syskeys }) =>
      files.step(({ drafts }) => {
        records.forEach((record, index) => drafts.add(draft, record, syskeys[index]));
      }),
    finish(modifiedAtMs) {
      files.step((step) => {
        const old = replaced(node, order);
        if (old && old.type !== 'text') step.files.purge(old);
        step.drafts.publish(draft, modifiedAtMs);
        crashPoint('copy-before-replace');
      });
      // Only now. Until it goes, the structured file hides it.
      rmSync(node.textPath(name), { force: true });
    },
    drop: () => files.step((step) => step.drafts.drop(draft)),
  };
}

function textCopy(node: Node, order: Order, mode: number | undefined): Copy {
  const path = node.textPath(order.name);
  const folder = dirname(path);
  // One Collector may have several links copy to one name.
  const draft = join(folder, `.${basename(path)}.${process.pid}.${randomUUID()}.draft`);
  makeFolder(folder);
  removeAbandonedDrafts(folder);
  // Its owner must be able to fill it.
  writeFileSync(draft, '', { mode: mode === undefined ? undefined : mode | 0o600 });
  return {
    write: ({ records }) => extend(draft, records),
    finish(modifiedAtMs) {
      if (modifiedAtMs !== undefined) utimesSync(draft, new Date(), modifiedAtMs / 1000);
      flushed(draft, 'r');
      const putInPlace = (): void => {
        crashPoint('copy-before-replace');
        renameSync(draft, path);
        flushed(folder, 'r');
      };
      const old = replaced(node, order);
      if (!old || old.type === 'text') return putInPlace();
      // A structured file hides a text file of its name until this step commits.
      node.files.step((step) => {
        step.files.purge(old);
        putInPlace();
      });
    },
    drop: () => rmSync(draft, { force: true }),
  };
}

function removeAbandonedDrafts(folder: string): void {
  for (const entry of readdirSync(folder)) {
    const pid = DRAFT_NAME.exec(entry)?.[1];
    if (pid && !isAlive(identify(Number(pid)))) rmSync(join(folder, entry), { force: true });
  }
}

/** Unlike `appendFileSync` it fails if the draft has gone, and does not begin it again in the middle. */
function extend(draft: string, stretches: readonly Buffer[]): void {
  const descriptor = openSync(draft, constants.O_WRONLY | constants.O_APPEND);
  try {
    for (const bytes of stretches) writeFileSync(descriptor, bytes);
  } finally {
    closeSync(descriptor);
  }
}
