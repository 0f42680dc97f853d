// GoldenGate's form of a compressed record: a run of items, each of which is a 16-bit column index (SQL)
// or offset (Enscribe), a 16-bit length, and that many bytes.
import type { ByteRange } from '@trailgate/layouts';
import { endOf, joinRanges } from '@trailgate/mapping';
import { holds, isolated, type Draft } from './draft.ts';
import type { ExitFile } from './exit-file.ts';
import { FunctionError } from './function-error.ts';

const HEAD_BYTES = 4;
const MAX_WORD = 0xffff;

export function compressedForm(draft: Draft): Buffer {
  const { file, image, present = [{ offset: 0, sizeBytes: image.length }] } = draft;
  if (image.length > MAX_WORD) {
    throw new FunctionError('NOT_SUPPORTED', `No record over ${MAX_WORD} bytes has this form.`);
  }
  const item = (label: number, range: ByteRange): Buffer[] => {
    const head = Buffer.alloc(HEAD_BYTES);
    head.writeUInt16BE(range.sizeBytes, head.writeUInt16BE(label));
    return [head, image.subarray(range.offset, endOf(range))];
  };
  const items = file.isTable
    ? file.columns.flatMap((column, index) => (holds(draft, column) ? item(index, column) : []))
    : present.flatMap((range) => item(range.offset, range));
  return isolated(Buffer.concat(items));
}

export function fromCompressedForm(file: ExitFile, form: Buffer): Pick<Draft, 'image' | 'present'> {
  const items: (ByteRange & { readonly at: number })[] = [];
  for (let at = 0; at < form.length;) {
    const malformed = (): Error =>
      new FunctionError('INVALID_PARAM', `The compressed record is malformed at byte ${at}.`);
    if (at + HEAD_BYTES > form.length) throw malformed();
    const [label, sizeBytes] = [form.readUInt16BE(at), form.readUInt16BE(at + 2)];
    const range = file.isTable ? file.column(label) : { offset: label, sizeBytes };
    if (range.sizeBytes !== sizeBytes || at + HEAD_BYTES + sizeBytes > form.length)
      throw malformed();
    items.push({ offset: range.offset, sizeBytes, at: at + HEAD_BYTES });
    at += HEAD_BYTES + sizeBytes;
  }
  const present = joinRanges(items);
  const image = Buffer.alloc(Math.max(file.defaults.length, ...present.slice(-1).map(endOf)));
  image.set(file.defaults);
  for (const { offset, sizeBytes, at } of items) form.copy(image, offset, at, at + sizeBytes);
  return { image, present };
}
