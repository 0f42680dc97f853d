// FORMATLOAD: bare records of one length, end to end.
import { Fault } from '@trailgate/diagnostics';
import { defaultRecord, hasTail } from '@trailgate/layouts';
import { requireLayout } from './columns.ts';
import { perTable, type Format, type Surroundings, type Table } from './format.ts';

export function loadFormat(surroundings: Surroundings): Format {
  const tables = perTable(surroundings, (table) => compile(table, surroundings));
  return { change: (_, { definition, image, present }) => tables(definition)(image, !present) };
}

function compile(table: Table, { counter, print }: Surroundings) {
  const { name } = table;
  const layout = requireLayout(table, 'FORMATLOAD');
  if (hasTail(layout)) {
    throw new Fault('unbounded', `FORMATLOAD writes records of one length, and ${name} has none`, {
      remedy: 'Use FORMATASCII, or map the row to a record with TARGETDEF.',
    });
  }
  const blank = defaultRecord(layout);
  const noteCompressed = counter(`Compressed records of ${name} that FORMATLOAD left out`);
  const noteShort = counter(`Short records of ${name} that FORMATLOAD filled up`);
  print(
    `The records of ${name} are ${blank.length} bytes long: load them with RECIN ${blank.length}.`,
  );
  return (record: Buffer, isWhole: boolean): Buffer | '' => {
    if (!isWhole) {
      noteCompressed(() => `A compressed record of ${name} is left out, as it cannot be loaded.`);
      return '';
    }
    if (record.length === blank.length) return record;
    if (record.length < blank.length) {
      noteShort(
        () => `A record of ${name} has ${record.length} bytes, and is filled up with defaults.`,
      );
      return Buffer.concat([record, blank.subarray(record.length)]);
    }
    const problem = `a record has ${record.length} bytes, and its layout ${blank.length}`;
    throw new Fault('long-record', problem, { place: name, remedy: 'Give a DEF that covers it.' });
  };
}
