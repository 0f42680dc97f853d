// A page of a trail's records. Logdump reads them, so the page shows all that it can and no more.
import { execFile } from 'node:child_process';
import type { CallOf, TrailPage, TrailRecord } from '@trailgate/console';
import { Fault } from '@trailgate/diagnostics';
import { trailFileName, type TrailName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import type { StreamUrl } from '@trailgate/params';
import { programPath } from '@trailgate/runtime';
import { formatStreamUrl, Visit } from '@trailgate/streams';
import { environmentFor, streamWithId } from './streams.ts';

const RECORDS_A_PAGE = 25;
const MOST_READERS = 4;
const LIMITS = { timeout: 60_000, maxBuffer: 64 * 1024 * 1024 };

/** What Logdump prints for each command. */
interface Outcome {
  readonly command: string;
  readonly ok: boolean;
  readonly text: string;
  readonly data: unknown;
}

interface Found {
  readonly trail: TrailName;
  readonly firstSeqno: number;
  readonly lastSeqno: number;
  readonly stream?: StreamUrl;
}

export class TrailPages {
  private readers = 0;

  constructor(private readonly node: Node) {}

  async read(call: CallOf<'records'>): Promise<TrailPage> {
    const { trail, firstSeqno, lastSeqno, stream } = await this.find(call.trail);
    const { seqno = lastSeqno, rba, direction, text } = call;
    const file = trailFileName(trail, seqno);
    const outcomes = await this.logdump(file, stream, [
      'FILTER EXCLUDE RECTYPE HEADER; RECTYPE METADATA',
      ...(text ? [`FILTER INCLUDE STRING ${quoted(text)}`] : []),
      `POSITION ${rba ?? 'EOF'} ${direction === 'older' ? 'REVERSE' : 'FORWARD'}`,
      // One more, which tells whether the file goes on.
      `NEXT ${RECORDS_A_PAGE + 1}`,
    ]);
    const last = outcomes.at(-1);
    const found = last?.command.startsWith('NEXT') ? ((last.data ?? []) as TrailRecord[]) : [];
    const records = found.slice(0, RECORDS_A_PAGE).sort((a, b) => a.rba - b.rba);
    const goesOn = found.length > RECORDS_A_PAGE;
    const [hasOlder, hasNewer] =
      direction === 'older' ? [goesOn, rba !== undefined] : [rba !== 0, goesOn];
    const [start, end] = [records[0]?.rba ?? rba, records.at(-1)?.rba];
    const fileBefore = seqno > firstSeqno ? { seqno: seqno - 1 } : undefined;
    const fileAfter = seqno < lastSeqno ? { seqno: seqno + 1, rba: 0 } : undefined;
    return {
      file,
      seqno,
      firstSeqno,
      records,
      older: hasOlder ? { seqno, rba: start } : fileBefore,
      newer: hasNewer ? { seqno, rba: end === undefined ? rba : end + 1 } : fileAfter,
      trouble: last?.ok ? undefined : last?.text.split('\n').at(-1),
    };
  }

  /** Only a name that the node itself gives reaches Logdump, which opens files of the host too. */
  private async find(name: string): Promise<Found> {
    const { node } = this;
    const trail = node.trailNames().find((each) => each === name);
    if (trail) {
      const { log } = node.trail(trail);
      return { trail, firstSeqno: log.firstSeqno(), lastSeqno: log.end().seqno };
    }
    const located = streamWithId(node, name);
    const files = located && (await Visit.pay(located, (visit) => visit.files()));
    if (!located || !files) throw new Fault('no-trail', `nothing has been written to ${name}`);
    return {
      trail: located.trail,
      firstSeqno: files.first,
      lastSeqno: files.last,
      stream: located.url,
    };
  }

  private logdump(
    file: string,
    stream: StreamUrl | undefined,
    commands: readonly string[],
  ): Promise<Outcome[]> {
    if (this.readers >= MOST_READERS) {
      throw new Fault('busy', `${MOST_READERS} pages of trails are being read`, {
        remedy: 'Try again shortly.',
      });
    }
    const args = [programPath('logdump'), '--home', this.node.home, '--json', file];
    if (stream) args.push(`--stream=${formatStreamUrl(stream)}`);
    const options = { ...LIMITS, env: stream && environmentFor(stream) };
    this.readers++;
    return new Promise((resolve, reject) => {
      const asked = commands.flatMap((command) => ['-c', command]);
      execFile(process.execPath, [...args, ...asked], options, (error, output, complaint) => {
        this.readers--;
        const lines = output.split('\n').filter(Boolean);
        const isWhole = lines.length > 0 && (!error || error.code === 1);
        if (isWhole) return resolve(lines.map((line) => JSON.parse(line) as Outcome));
        const remedy = complaint.replace(/^logdump: /, '').trim() || 'Read it with logdump.';
        reject(new Fault('no-page', `${file} cannot be shown`, { remedy }));
      });
    });
  }
}

/** Logdump has two kinds of quote, and no escape. */
function quoted(text: string): string {
  const quote = ['"', "'"].find((mark) => !text.includes(mark));
  if (quote && !/\p{Cc}/u.test(text)) return quote + text + quote;
  throw new Fault('bad-search', 'a search cannot hold control characters, or both kinds of quote', {
    remedy: 'Search for a part of it.',
  });
}
