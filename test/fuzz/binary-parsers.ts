// What programs write. Checksums and frames are mostly made to fit, or little would get past them.
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Fault } from '@trailgate/diagnostics';
import { readDefinitions, RecordCodec } from '@trailgate/layouts';
import { Backup, checkBackup } from '@trailgate/nsk-emulator';
import { decodeFileHeader, DefinitionTable, LOG_START, openBlock } from '@trailgate/trail-format';
import { OracleFile, OracleTables, RecordCursor } from '@trailgate/trail-format';
import { TrailDecoder, TrailEncoder } from '@trailgate/trail-format';
import { deflateFrame, encodeFrame, FrameDecoder } from '../../packages/runtime/src/link/frames.ts';
import { MESSAGES, REQUEST_FRAME, validate } from '../../packages/runtime/src/link/messages.ts';
import { RecordReader } from '../../packages/runtime/src/oracle/record-reader.ts';
import { scratchNode } from '../../packages/runtime/src/testing/scratch-node.ts';
import { payloadOf, sealBlock } from '../../packages/trail-format/src/block.ts';
import { account, ACCOUNT_COLUMNS, ACCOUNTS, BEGIN, END } from '../support/oracle-trails.ts';
import { header, OracleTable, restart } from '../support/oracle-trails.ts';
import { pick, spoiledBytes, spoiledValue } from './mutations.ts';
import { RECORD, VALUES } from './text-parsers.ts';

const logged = { seqno: 1, rba: 2 };

/** The blocks of a trail, as a writer that has lost its mind might make them. */
function spoiledTrail(random) {
  const odd = (value) => (random(4) === 0 ? (spoiledValue(random, value) ?? value) : value);
  const encoder = new TrailEncoder(LOG_START, {
    header: odd({ log: '$D.S.RT', node: '\\NY' }),
    fileSizeBytes: 1e9,
  });
  const network = odd({ networkId: 'N', node: '\\NY', nodes: ['\\NY'] });
  const transaction = { id: 1, committedAtUs: 1e15, commit: logged, network };
  const image = new RecordCodec(RECORD.layout).fromValues(VALUES);
  const change = { image, definition: odd(odd(RECORD)), logged };
  const attributes = { ...RECORD, type: 'key-sequenced', alternateKeys: [] };
  encoder.begin(transaction);
  encoder.notice(transaction, { body: odd({ kind: 'load', definition: RECORD }), logged });
  encoder.change(transaction, { ...change, op: 'insert', syskey: Buffer.alloc(8) });
  encoder.change(transaction, { ...change, op: 'update', before: image, present: [RECORD.key] });
  encoder.fileOperation(transaction, { op: 'create', definition: odd(attributes), logged });
  encoder.commit(transaction);
  return encoder.flush().blocks.map((block) => {
    if (random(40) === 0) return spoiledBytes(random, block.bytes);
    if (random(block.kind === 'records' ? 2 : 8) > 0) return block.bytes;
    return sealBlock(block, spoiledBytes(random, payloadOf(block))).bytes;
  });
}

function show({ definition, image }) {
  if (!definition?.layout) return;
  new RecordCodec(definition.layout).toJson(image ?? Buffer.alloc(definition.layout.sizeBytes));
}

async function readTrail(sealed) {
  const [first, definitions, records] = sealed.map((bytes) => openBlock(bytes));
  decodeFileHeader(first);
  const table = new DefinitionTable(async () => definitions);
  await table.prepareFor(records);
  for (const entry of new TrailDecoder(table).decode(new RecordCursor(records), Infinity)) {
    show(entry.op === 'notice' ? entry.body : entry);
  }
}

const NAMED = new OracleTable('BANK.OLD', ACCOUNT_COLUMNS);
const TYPED = new OracleTable(
  'BANK.TYPED',
  { ID: [130, 4, { isKey: true }], AT: [192, 19, { units: [0, 5] }], C: [0, 4], F: [141, 8] },
  2,
);
const ORACLE_PARTS = [
  header(0),
  restart({ afterAbend: true }),
  ACCOUNTS.metadata(),
  TYPED.metadata(),
  ACCOUNTS.insert(account(1, 250, 'Ada'), { part: BEGIN, csn: 7 }),
  ACCOUNTS.unifiedUpdate(account(1), account(1, 5), { part: END }),
  ACCOUNTS.updateKey({ ID: 1 }, account(2)),
  NAMED.delete(account(2, null)),
  TYPED.insert({ ID: Buffer.alloc(4), AT: '2026-01-31:08:00:00', C: 'abcd', F: null }),
];

function readOracleTrail(bytes) {
  const host = { name: 'tr000000000', read: (rba, size) => bytes.subarray(rba, rba + size) };
  const start = OracleFile.headerOf(host);
  if (!start) throw new Fault('no-header', 'the file is still too short');
  const tables = new OracleTables(readDefinitions(NAMED.definitions(), 'DEFS'));
  const file = new OracleFile(host, start, tables);
  for (let rba = start.sizeBytes; rba !== undefined; rba = file.nextSoundAfter(rba)) {
    new RecordReader(file, { seqno: 0, rba }, undefined, () => true).read({ withHeader: false });
  }
  file.endOfRecords(bytes.length);
}

const position = { through: logged, restart: logged, load: { id: 1, step: 0, isDone: true } };
const REQUESTS = [
  { type: 'hello', body: { version: 1 } },
  {
    type: 'open-trail',
    body: { trail: 'T', claim: { nodeId: 'a', name: 'b', incarnation: 1e12 } },
  },
  {
    type: 'append',
    body: { after: logged, blocks: [Buffer.alloc(9)], inTransaction: false, position },
  },
];

function spoiledFrames(random) {
  const request = { id: 1, ...pick(random, REQUESTS) };
  const plain = encodeFrame(random(3) === 0 ? spoiledValue(random, request) : request);
  const body = random(3) > 0 ? spoiledBytes(random, plain.subarray(4)) : plain.subarray(4);
  const frame = Buffer.concat([Buffer.alloc(4), body]);
  frame.writeUInt32BE(body.length);
  const sent = random(3) === 0 ? deflateFrame(frame) : frame;
  return random(6) === 0 ? spoiledBytes(random, sent) : sent;
}

function readFrames(bytes) {
  const decoder = new FrameDecoder();
  for (const chunk of [bytes.subarray(0, 3), bytes.subarray(3)]) {
    for (const frame of decoder.push(chunk)) {
      const { type, body } = validate(REQUEST_FRAME, frame);
      if (Object.hasOwn(MESSAGES, type)) validate(MESSAGES[type].request, body);
    }
  }
}

async function openBackups(t) {
  const backup = new Backup((await scratchNode(t)).home);
  const sound = gunzipSync(await buffer(backup.bytes()));
  await backup.close();
  return {
    input: (random) =>
      random(4) ? gzipSync(spoiledBytes(random, sound)) : spoiledBytes(random, gzipSync(sound)),
    parse: (bytes) => checkBackup(Readable.from([bytes])),
  };
}

export const BINARY_PARSERS = {
  trails: { batches: 2, open: () => ({ input: spoiledTrail, parse: readTrail }) },
  'oracle-trails': {
    open: () => ({
      input(random) {
        const at = random(ORACLE_PARTS.length);
        return Buffer.concat(ORACLE_PARTS.with(at, spoiledBytes(random, ORACLE_PARTS[at])));
      },
      parse: readOracleTrail,
    }),
  },
  frames: { batches: 5, open: () => ({ input: spoiledFrames, parse: readFrames }) },
  backups: { open: openBackups },
};
