import { FaultList } from '@trailgate/diagnostics';
import { compileDdl, RecordCodec } from '@trailgate/layouts';
import { parseExpression, parseParameters } from '@trailgate/params';
import { evaluate, isEntry, Mapper } from '../index.ts';

const HOUR_MS = 3_600_000;
const NOW_US = Date.UTC(2026, 2, 1, 17, 30, 15) * 1000 + 250_000;

/** Five hours behind UTC, and four from 8 March to 1 November 2026. */
const ENVIRONMENT = {
  clock: {
    nowUs: () => NOW_US,
    utcOffsetMs: (ms) =>
      (ms >= Date.UTC(2026, 2, 8, 7) && ms < Date.UTC(2026, 10, 1, 6) ? -4 : -5) * HOUR_MS,
  },
  groupName: 'REP1',
  hostName: 'harbour',
  userName: 'ops',
};

export const TRANSACTION = {
  id: 7,
  committedAtUs: NOW_US - 90_500_000,
  commit: { seqno: 2, rba: 900 },
};

export function valueOf(expression, columns = {}) {
  const texts = new Map(Object.entries(columns));
  return evaluate(parseExpression(expression, 'E'), texts, ENVIRONMENT);
}

/** A file from DDL fields. Its key is its first field. */
export function file(name, fields) {
  const record = name.split('.').at(-1);
  const [{ entry }] = compileDdl(`DEF ${record}.\n${fields}\nEND`, { file: 'DDL' }).changes;
  const { layout } = entry;
  return { name, layout, key: { offset: 0, sizeBytes: layout.fields[0].sizeBytes } };
}

/**
 * Compiles the last entry of `parameters`, where `%` stands for the start of a MAP. `source` and
 * `target` are files, or their fields.
 */
export function mapOf(parameters, source, target = source, context = {}) {
  const from = typeof source === 'string' ? file('\\NY.$D.S.SRC', source) : source;
  const to = typeof target === 'string' ? file('$D.S.DST', target) : target;
  const program = parameters.includes('%') ? 'replicat' : 'extract';
  const heading = program === 'replicat' ? 'REPLICAT R' : 'EXTRACT E;EXTTRAIL $D.S.AA';
  const text = `${heading};${parameters.replaceAll('%', 'MAP $D.S.SRC, TARGET $D.S.DST')};`;
  const { statements, faults } = parseParameters(text.replaceAll(';', ';\n'), {
    file: 'P',
    program,
  });
  FaultList.throwIfAny(faults);

  const warnings = [];
  const mapper = new Mapper(statements, {
    ...ENVIRONMENT,
    definition: () => undefined,
    sourceLayout: () => undefined,
    warn: (_, message) => warnings.push(message),
    ...context,
  });
  const entries = statements.filter(isEntry);
  const maps = entries.map((entry) => mapper.compile(entry, from, entry.options.TARGET && to));
  const map = maps.at(-1);
  const encode = (values) =>
    Buffer.isBuffer(values) ? values : new RecordCodec(from.layout).fromValues(values);
  const change = (op, values, rest = {}) => ({
    op,
    image: encode(values),
    definition: from,
    logged: { seqno: 2, rba: 640 },
    ...rest,
  });
  const apply = (op, values, rest = {}) => map.apply(change(op, values, rest), TRANSACTION);
  const decode = (image) => JSON.parse(new RecordCodec(map.target.layout).toJson(image));
  return {
    ...{ mapper, map, maps, warnings, encode, change, apply, decode },
    /** The target record that an insert gives, if any. */
    insert(values, rest = {}) {
      const edit = apply('insert', values, rest);
      return edit && decode(edit.image);
    },
  };
}

export const range = (offset, sizeBytes) => ({ offset, sizeBytes });
