import { describeSize, Fault, placed } from '@trailgate/diagnostics';
import { CsvError, Parser, type Options } from 'csv-parse';

export interface Row {
  /** The line on which it starts. */
  readonly line: number;
  readonly cells: readonly string[];
}

const MAX_ROW_BYTES = 64 * 1024 * 1024;
const LOOK_AHEAD_BYTES = 16;
const LINE_END = /\r\n|\r|\n/g;

export function parserOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    max_record_size: MAX_ROW_BYTES,
    trim: true,
  };
}

/**
 * The rows of a text in UTF-8, as many at a time as have come.
 * @param skipLines how many lines come before the first row. They need not be CSV.
 */
export async function* rowsOf(
  text: AsyncIterable<Buffer>,
  { file, delimiter, skipLines }: { file: string; delimiter: string; skipLines: number },
): AsyncGenerator<Row[]> {
  let line = skipLines + 1;
  const rows: Row[] = [];
  const parser = new Parser(parserOptions(delimiter));
  // Rows are taken as the parser finds them: a stream would drop those that precede an error.
  parser.push = (cells: string[] | null) => {
    if (!cells) return false;
    rows.push({ line, cells });
    line += 1 + (cells.join().match(LINE_END)?.length ?? 0);
    return true;
  };
  parser.on('error', () => {});

  async function* parse(chunk?: Buffer): AsyncGenerator<Row[]> {
    const error = await new Promise<unknown>((done) =>
      chunk ? parser.write(chunk, done) : parser.end((failure?: Error) => done(failure)),
    );
    yield rows.splice(0);
    if (error) throw error instanceof CsvError ? explained(error) : (error as Error);
  }

  try {
    for await (const chunk of flushedOnFault(afterLines(text, skipLines))) yield* parse(chunk);
    yield* parse();
  } catch (error) {
    throw placed(error, { file, line });
  }
}

/** The parser looks a few bytes ahead, and would keep back the last whole row before a fault. */
async function* flushedOnFault(text: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* text;
  } catch (error) {
    yield Buffer.alloc(LOOK_AHEAD_BYTES, ' ');
    throw error;
  }
}

async function* afterLines(text: AsyncIterable<Buffer>, count: number): AsyncGenerator<Buffer> {
  const lines = new RegExp(`^(?:[^\\r\\n]*(?:\\r\\n|\\n|\\r(?=[^\\n]))){${count}}`);
  let start: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of text) {
    if (!start) {
      yield chunk;
      continue;
    }
    const bytes: Buffer = Buffer.concat([start, chunk]);
    const skipped = lines.exec(bytes.toString('latin1'))?.[0];
    start = skipped === undefined ? bytes : undefined;
    if (skipped !== undefined) yield bytes.subarray(skipped.length);
  }
}

function explained(error: CsvError): Fault {
  if (error.code === 'CSV_MAX_RECORD_SIZE') {
    return new Fault('bad-csv', `this row is over the limit of ${describeSize(MAX_ROW_BYTES)}`, {
      remedy: 'Close its last quote, or check that the input is CSV.',
    });
  }
  if (error.code === 'CSV_QUOTE_NOT_CLOSED') {
    return new Fault('bad-csv', 'this row never ends', { remedy: 'Close its last quote.' });
  }
  return new Fault('bad-csv', `cell ${Number(error.column) + 1} has a stray quote`, {
    remedy: 'Put the whole cell in quotes, and double each quote inside it.',
    cause: error,
  });
}
