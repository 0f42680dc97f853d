// The languages that users write. What parses is also used, since a bad value may fail only then.
import { Rules } from '@trailgate/commands';
import { Fault, FaultList } from '@trailgate/diagnostics';
import { compileDdl, defaultRecord, readDefinitions, RecordCodec } from '@trailgate/layouts';
import { writeDefinitions } from '@trailgate/layouts';
import { inferProgram, parseCommand, parseParameters, PROGRAMS, topics } from '@trailgate/params';
import { FUP as FUP_UTILITY } from '@trailgate/tacl';
import { file, mapOf, valueOf } from '../../packages/mapping/src/testing/fixtures.ts';
import { scratchSql } from '../../packages/nsk-emulator/src/sql/testing/scratch-sql.ts';
import { operator } from '../../packages/tacl/src/testing/operator.ts';
import { checkDefinition } from '../../packages/trail-format/src/definition-check.ts';
import { read, written } from '../../packages/utilities/src/nsk/testing/formats.ts';
import { ACCOUNTS } from '../support/oracle-trails.ts';
import { FUZZ_SECONDS } from './harness.ts';
import { pick, spoiledBytes, spoiledText } from './mutations.ts';
import * as SAMPLES from './samples.ts';

const KEYWORDS = FUZZ_SECONDS
  ? Object.values(topics())
      .flat()
      .flatMap(({ keywords, options }) => [...keywords, ...options.map(({ name }) => name)])
  : [];
const HEADINGS = {
  extract: 'EXTRACT E\nEXTTRAIL $D.S.AA\nFILE $Z.Z.Z;\n',
  replicat: 'REPLICAT R\nMAP $Z.Z.Z, TARGET $Z.Z.Y;\n',
  coordinator: 'COORDINATOR C\n',
};
/** Larger records are sound too, but take the time of many inputs. */
const LARGEST_USED_BYTES = 20_000;

export const RECORD = file('\\NY.$D.S.SRC', SAMPLES.FIELDS);
export const VALUES = { ID: 1, AMOUNT: '-2.50', NAME: 'Ada, "L" <&>', N: 7, NOTE: 'x' };

const ofText = (samples, parse) => ({
  open: () => ({ input: (random) => spoiledText(random, samples, KEYWORDS), parse }),
});

function useLayout(layout) {
  try {
    checkDefinition({ name: 'F', layout });
  } catch {
    throw new Error('no trail could carry this layout');
  }
  if (layout.sizeBytes > LARGEST_USED_BYTES) return;
  const codec = new RecordCodec(layout);
  codec.fromValues(JSON.parse(codec.toJson(defaultRecord(layout))));
}

function compile(text) {
  for (const { entry } of compileDdl(text, { file: 'DDL' }).changes) {
    if (entry?.layout) useLayout(entry.layout);
  }
}

function parseParameterFile({ program, text, included }) {
  inferProgram(text, 'P');
  const host = { readFile: () => included };
  const { faults } = parseParameters(text, { file: 'P', program, host });
  const unplaced = faults.find(({ message }) => !/^[\w$.\\]+:[1-9]\d*:[1-9]\d*: /.test(message));
  if (unplaced) throw new Error(`no place in: ${unplaced.message}`);
  if (faults[0]) throw faults[0];
}

function map(text) {
  const { statements } = parseParameters(`REPLICAT R\n${text};`, {
    file: 'P',
    program: 'replicat',
  });
  const hasOneMap = statements.length === 2 && statements[1].options?.TARGET;
  if (!hasOneMap || /[%;]/.test(text)) throw new Fault('no-map', 'it is not one MAP');
  const { apply } = mapOf(text.replace(/^MAP \$D.S.SRC, TARGET \$D.S.DST/, '%'), RECORD, RECORD);
  for (const op of ['insert', 'update', 'delete']) apply(op, VALUES);
}

async function openLoads() {
  const shape = { layout: RECORD.layout, recordSizeBytes: RECORD.layout.sizeBytes };
  const records = Array(2).fill({ bytes: new RecordCodec(RECORD.layout).fromValues(VALUES) });
  const samples = [];
  for (const format of ['csv', 'jsonl', 'xml', 'fixed']) {
    samples.push({ format, bytes: await written(format, shape, records) });
  }
  return {
    input(random) {
      const { format, bytes } = pick(random, samples);
      const isText = format !== 'fixed' && random(4) > 0;
      const spoiled = isText ? spoiledText(random, [String(bytes)]) : spoiledBytes(random, bytes);
      return { format, spoiled };
    },
    parse: ({ format, spoiled }) => read(format, shape, spoiled),
  };
}

export const TEXT_PARSERS = {
  parameters: {
    batches: 2,
    open: () => ({
      input(random) {
        const program = pick(random, ['extract', 'replicat', 'extract', 'replicat', ...PROGRAMS]);
        const [text, included] = [1, 2].map(() =>
          spoiledText(random, SAMPLES.PARAMETERS, KEYWORDS),
        );
        return { program, text: (HEADINGS[program] ?? '') + text, included };
      },
      parse: parseParameterFile,
    }),
  },
  commands: ofText(SAMPLES.COMMANDS, (text) => parseCommand(text)),
  expressions: ofText(SAMPLES.EXPRESSIONS, (text) =>
    valueOf(text, { ID: '1', AMOUNT: '12.50', NAME: 'Ada', N: '7' }),
  ),
  maps: {
    open: () => ({
      input(random) {
        const column = pick(random, ['ID', 'AMOUNT', 'NAME', 'N', 'RATE', 'AT', 'NOTE']);
        const value = spoiledText(random, ['NAME', 'AMOUNT * 2', ...SAMPLES.EXPRESSIONS], KEYWORDS);
        const clause = pick(random, [`COLMAP (USEDEFAULTS, ${column} = `, 'FILTER (', 'WHERE (']);
        return `MAP $D.S.SRC, TARGET $D.S.DST, ${clause}${value})`;
      },
      parse: map,
    }),
  },
  ddl: ofText(SAMPLES.DDL, compile),
  copybooks: ofText(SAMPLES.COPYBOOKS, compile),
  definitions: ofText(
    [writeDefinitions([{ ...RECORD, keyColumns: ['ID'], syskey: false }]), ACCOUNTS.definitions()],
    (text) => {
      for (const { layout } of readDefinitions(text, 'DEFS')) useLayout(layout);
    },
  ),
  sql: {
    async open(t) {
      const { sql, sqlci } = await scratchSql(t, SAMPLES.SCHEMA);
      const parse = (text) => sql(text).finally(() => sqlci.finish());
      return { input: (random) => spoiledText(random, SAMPLES.SQL), parse };
    },
  },
  fup: {
    async open(t) {
      const { run, insert } = await operator(t, FUP_UTILITY);
      await run('CREATE $D.S.A, TYPE K, REC 20, KEYLEN 4');
      insert('$D.S.A', '0001Ada', '0002Grace');
      return { input: (random) => spoiledText(random, SAMPLES.FUP), parse: (text) => run(text) };
    },
  },
  cmdsec: ofText(['-- rules\nSTATUS REPLICAT * * YES\nSTART * SUPER OPS YES\n* * * * NO'], (text) =>
    FaultList.throwIfAny(new Rules(text).faults),
  ),
  loads: { open: openLoads },
};
