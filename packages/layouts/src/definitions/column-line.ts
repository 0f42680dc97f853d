// A column's line in a definitions file: its name, then the numbers in `NUMBERS`.
import { Fault } from '@trailgate/diagnostics';

/** Each number's meaning, and the width in which DEFGEN prints it. */
const NUMBERS = {
  typeCode: 4,
  externalLength: 6,
  offset: 8,
  scale: 2,
  level: 2,
  nullable: 1,
  bumpIfOdd: 1,
  internalLength: 6,
  binaryLength: 6,
  tableLength: 6,
  firstUnit: 1,
  lastUnit: 1,
  highPrecision: 1,
  lowPrecision: 1,
  elementary: 1,
  occurs: 4,
  key: 1,
  subtype: 1,
};
type NumberName = keyof typeof NUMBERS;
const NUMBER_NAMES = Object.keys(NUMBERS) as NumberName[];

/** What the numbers have no way to say. GoldenGate takes the line that holds these for a comment. */
const NOTES = [
  'blank-when-zero',
  'byte',
  'interval',
  'justified',
  'limited-to-digits',
  'opaque',
  'renames',
  'top-bit-sign',
  'unsigned',
] as const;
export type Note = (typeof NOTES)[number];
export const NOTE_PREFIX = '* trailgate:';

export type ColumnNumbers = Readonly<Record<NumberName, number>>;

export interface ColumnLine extends ColumnNumbers {
  readonly name: string;
  readonly notes: readonly Note[];
}

export function formatColumnLine(
  name: string,
  nameWidth: number,
  numbers: Partial<ColumnNumbers>,
  notes: readonly Note[],
): string[] {
  const cells = NUMBER_NAMES.map((key) => String(numbers[key] ?? 0).padStart(NUMBERS[key]));
  const line = [(/\s|^\*/.test(name) ? `"${name}"` : name).padEnd(nameWidth), ...cells].join(' ');
  return notes.length > 0 ? [line, [NOTE_PREFIX, ...notes].join(' ')] : [line];
}

export function parseColumnLine(text: string): ColumnLine {
  const [name = '', ...cells] = text.match(/"[^"]+"|\S+/g) ?? [];
  const entries = NUMBER_NAMES.map((key, index) => {
    const cell = cells[index] ?? '';
    if ((key === 'scale' ? /^-?\d{1,2}$/ : /^\d{1,10}$/).test(cell)) return [key, Number(cell)];
    const problem = `column ${name} needs ${NUMBER_NAMES.length} numbers, and number ${index + 1}`;
    throw new Fault('bad-definitions', `${problem} is ${cell === '' ? 'missing' : cell}`);
  });
  const numbers = Object.fromEntries(entries) as ColumnNumbers;
  return { ...numbers, name: name.replace(/^"(.*)"$/, '$1'), notes: [] };
}

export function parseNotes(text: string): Note[] {
  return (text.slice(NOTE_PREFIX.length).match(/\S+/g) ?? []).map((word) => {
    const note = NOTES.find((known) => known === word);
    if (note) return note;
    throw new Fault('bad-definitions', `the note ${word} is unknown`, {
      remedy: 'The file may come from a newer release.',
    });
  });
}
