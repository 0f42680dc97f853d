// The files of a trail on NATS JetStream. Logdump's commands never wait, so a child fetches each.
import { spawnSync } from 'node:child_process';
import { Fault } from '@trailgate/diagnostics';
import { trailFileName, type TrailName } from '@trailgate/layouts';
import { parseStreamUrl, parseTrailNameOrPath } from '@trailgate/params';
import { asFault, programPath } from '@trailgate/runtime';
import { Visit } from '@trailgate/streams';
import { BlockFile } from './block-file.ts';
import { hostBlocks } from './block-sources.ts';
import type { LogFile } from './entry.ts';

/** The first line of what the child prints. The file's bytes follow it. */
type Heading =
  | { readonly seqno: number }
  | { readonly code: string; readonly problem: string; readonly remedy?: string | undefined };

/** A name with no number is the trail's oldest file. */
export function openStreamFile(url: string, name: string, key: Buffer | undefined): LogFile {
  const { trail } = partsOf(name);
  const args = [programPath('logdump'), `--stream=${url}`, `--fetch=${name}`];
  const { stdout, stderr, status } = spawnSync(process.execPath, args, { maxBuffer: Infinity });
  if (status !== 0) throw new Fault('stream-refused', `cannot fetch ${name}: ${String(stderr)}`);
  const start = stdout.indexOf('\n') + 1;
  const heading = JSON.parse(stdout.toString('utf8', 0, start)) as Heading;
  if ('code' in heading) throw new Fault(heading.code, heading.problem, { remedy: heading.remedy });
  const bytes = stdout.subarray(start);
  const source = hostBlocks({
    name: trailFileName(trail, heading.seqno),
    sizeBytes: bytes.length,
    read: (offset, length) => bytes.subarray(offset, offset + length),
  });
  return new BlockFile(source, key, () => {
    try {
      return openStreamFile(url, trailFileName(trail, heading.seqno + 1), key);
    } catch (error) {
      if (error instanceof Fault && error.code === 'no-file') return undefined;
      throw error;
    }
  });
}

/** What the child prints. */
export async function fetchStreamFile(url: string, name: string): Promise<Buffer> {
  const line = (heading: Heading): Buffer => Buffer.from(`${JSON.stringify(heading)}\n`);
  const { trail, seqno: wanted } = partsOf(name);
  try {
    return await Visit.pay({ url: parseStreamUrl(url), trail }, async (visit) => {
      const files = await visit.files();
      const seqno = wanted ?? files?.first ?? 0;
      if (!files || seqno < files.first || seqno > files.last) throw absent(name, trail, files);
      const blocks = await visit.blocksOf(seqno);
      return Buffer.concat([line({ seqno }), ...blocks.map(({ bytes }) => bytes)]);
    });
  } catch (error) {
    const fault = asFault(error);
    if (!fault) throw error;
    return line({ code: fault.code, problem: fault.placedProblem, remedy: fault.details.remedy });
  }
}

function partsOf(name: string): { trail: TrailName; seqno: number | undefined } {
  const [, stem = name, digits] = /^(.+)(\d{6})$/.exec(name) ?? [];
  return { trail: parseTrailNameOrPath(stem), seqno: digits ? Number(digits) : undefined };
}

function absent(name: string, trail: TrailName, files?: { first: number; last: number }): Fault {
  const remedy = files
    ? `Its trail runs from ${trailFileName(trail, files.first)} to ${trailFileName(trail, files.last)}.`
    : `These servers hold nothing of ${trail}.`;
  return new Fault('no-file', `${name} does not exist`, { remedy });
}
