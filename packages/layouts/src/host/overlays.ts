// Under a REDEFINES, the same bytes may be text in one layout and a packed or binary number in
// another. Text must change between ASCII and EBCDIC and a number must not, so each record has to
// say which it holds.
import { Fault } from '@trailgate/diagnostics';
import { compileReader, type FieldReader } from '../fields/access.ts';
import { leafColumns, type Column } from '../fields/columns.ts';
import { requireColumn } from '../fields/lookup.ts';
import { isRedefinition, type Layout } from '../layout.ts';
import { formatField } from '../records/json-output.ts';
import { typeOf } from '../storage/field-types.ts';
import { Decimal } from '../values/decimal.ts';
import { Invalid } from '../values/field-value.ts';
import { holdsCharacters, isText } from './characters.ts';

/** One record twice: its numbers as they are, and all its bytes read as characters in Latin-1. */
export interface Readings {
  readonly raw: Buffer;
  readonly characters: Buffer;
}

/** One of the layouts of an overlay: a field that redefines or is redefined. */
interface View {
  readonly name: string;
  readonly cells: { readonly column: Column; readonly read: FieldReader }[];
  /** What --redefines says of it in this record, if anything. */
  isChosen(readings: Readings): boolean | undefined;
}

/** A number whose bytes some other layouts take for characters. */
export interface Contest {
  readonly column: Column;
  readonly own: View;
  readonly rivals: readonly View[];
}

const CONTROL = /\p{Cc}/u;

/** @param choices each `FIELD`, or `FIELD:OTHER=VALUE` for the records in which that holds */
export function contestsOf(layout: Layout, choices: readonly string[]): Contest[] {
  const views = new Map<string, View>();
  const rules = choices.map((choice) => ruleOf(layout, choice));
  const cells = leafColumns(layout, { redefinitions: true }).flatMap((column) => {
    const name = viewNameOf(layout, column);
    if (name === undefined) return [];
    const own = rules.filter((rule) => rule.name === withoutSubscripts(name));
    const isChosen: View['isChosen'] = (readings) =>
      own.length === 0 ? undefined : own.some((rule) => rule.holds(readings));
    const view = views.get(name) ?? { name, cells: [], isChosen };
    views.set(name, view);
    view.cells.push({ column, read: compileReader(column) });
    return { column, view };
  });
  const names = [...views.keys()].map(withoutSubscripts);
  const stray = rules.find((rule) => !names.includes(rule.name));
  if (stray) {
    throw new Fault('not-a-redefinition', `${stray.name} neither redefines nor is redefined`);
  }
  return cells.flatMap(({ column, view: own }) => {
    if (holdsCharacters(column.field)) return [];
    const rivals = cells
      .filter((other) => holdsCharacters(other.column.field) && overlap(column, other.column))
      .map((other) => other.view);
    return rivals.length > 0 ? { column, own, rivals: [...new Set(rivals)] } : [];
  });
}

/** Whether this record has characters where the contested number would be. */
export function isCharacters({ column, own, rivals }: Contest, readings: Readings): boolean {
  const ownIsChosen = own.isChosen(readings);
  if (ownIsChosen !== undefined) return !ownIsChosen;
  if (rivals.some((rival) => rival.isChosen(readings))) return true;
  const open = rivals.filter((rival) => rival.isChosen(readings) === undefined);
  const rival = open.find((view) => fits(view, readings));
  if (!rival) return open.length > 0 && compileReader(column)(readings.raw) instanceof Invalid;
  if (!fits(own, readings)) return true;
  throw new Fault('ambiguous-redefinition', `the bytes fit both ${own.name} and ${rival.name}`, {
    place: `field ${column.name}`,
    remedy: `Name the layout in use: --redefines ${own.name}, or --redefines ${own.name}:FIELD=VALUE where a field tells.`,
  });
}

/** Whether every field of the view holds what a program would put there. */
function fits({ cells }: View, { raw, characters }: Readings): boolean {
  return cells.every(({ column: { field }, read }) => {
    const value = read(holdsCharacters(field) ? characters : raw);
    const type = typeOf(field);
    if (value instanceof Invalid) return false;
    if (Buffer.isBuffer(value))
      return !holdsCharacters(field) || !CONTROL.test(value.toString('latin1'));
    if (!(value instanceof Decimal) || type.kind !== 'binary' || !type.digits) return true;
    return String(value.unitsAt(type.scale)).replace('-', '').length <= type.digits;
  });
}

function ruleOf(layout: Layout, choice: string): { name: string; holds(of: Readings): boolean } {
  const [, field = choice, tested, wanted] = /^([^:]+):([^=]+)=(.*)$/.exec(choice) ?? [];
  const name = withoutSubscripts(requireColumn(layout, field).name);
  if (tested === undefined || wanted === undefined) return { name, holds: () => true };
  const column = requireColumn(layout, tested);
  const read = compileReader(column);
  const number = isText(column.field) ? undefined : Decimal.tryParse(wanted);
  const holds = ({ raw, characters }: Readings): boolean => {
    const value = read(holdsCharacters(column.field) ? characters : raw);
    if (value === null || value === undefined || value instanceof Invalid) return false;
    if (number && value instanceof Decimal) return value.equals(number);
    return formatField(column.field, value) === wanted;
  };
  return { name, holds };
}

/** The innermost field around the column that redefines or is redefined. */
function viewNameOf(layout: Layout, { path, name }: Column): string | undefined {
  if (path.some(({ field }) => field.renames)) return undefined;
  const depth = path.findLastIndex(({ field }, index) => {
    const parent = path[index - 1]?.field ?? layout;
    const siblings = 'fields' in parent ? parent.fields : [];
    return isRedefinition(field) || siblings.some((other) => other.redefines === field.name);
  });
  return depth < 0 ? undefined : name.split('.', depth + 1).join('.');
}

function withoutSubscripts(name: string): string {
  return name.replace(/\[\d+\]/g, '');
}

function overlap(a: Column, b: Column): boolean {
  return a.offset < b.offset + b.sizeBytes && b.offset < a.offset + a.sizeBytes;
}
