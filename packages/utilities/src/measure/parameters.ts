// The parameters of MEASFLS and MEASRPT: one to a line, each a keyword and its value.
import { Fault, FaultList, type Place } from '@trailgate/diagnostics';
import { nameParts, parseFileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import {
  checked,
  choice,
  convert,
  either,
  fileName,
  filePattern,
  inert,
  integer,
  KEYWORD,
  keywordOr,
  NO_EFFECT,
  Passage,
  period,
  Scanner,
  shownAs,
  switchedOn,
  timestamp,
  type Shape,
  type ValueOf,
} from '@trailgate/params';
import { fileInput, formatTable, parameterHost, timestampUs } from '@trailgate/runtime';

export const USUAL_MEASUREMENT = parseFileName('$DATA01.GGSMEAS.MDAT');

const LONGEST_NAME = 6;
const measurementName = checked(
  fileName,
  (name) =>
    nameParts(name).file.length > LONGEST_NAME &&
    `the last part of ${name} has more than ${LONGEST_NAME} characters`,
);
const time = convert(timestamp, (written) => timestampUs(written) / 1000);
const onOrOff = shownAs('{ON | OFF}', switchedOn);
const wholeParts = checked(
  filePattern,
  (set) =>
    set.split('.').some((part) => /[*?]/.test(part) && !/^\$?\*$/.test(part)) &&
    `in WILDCARD a * stands for a whole part of a name, and only FILE takes ${set}`,
);
const tandemFiles = shownAs(
  '{ON | OFF | <file set>}',
  either(/[$\\*=]|\w*[.*?]/y, filePattern, switchedOn),
);
const tableSize = inert(integer('count', 1));

export const MEASFLS = {
  FILE: filePattern,
  WILDCARD: wholeParts,
  MEASFILES: measurementName,
  PURGEMEASFILES: onOrOff,
  START: keywordOr(['NOW'], time),
  STOP: time,
  DURATION: period,
  INTERVAL: period,
  FILEMEGABYTES: integer('number of megabytes', 1, 2048),
  GETTMFDETAIL: onOrOff,
  GETSYSTEMUTILS: onOrOff,
  MAXFILESPERMEAS: inert(integer('number of files', 1, 40_000)),
};

export const MEASRPT = {
  MEASFILES: filePattern,
  START: time,
  STOP: time,
  DURATION: period,
  INTERVAL: period,
  RETENTION: period,
  AVGCOMPRESSEDBYTES: integer('number of bytes', 1),
  INCLUDEFILE: filePattern,
  EXCLUDEFILE: filePattern,
  INCLUDEPROGRAM: filePattern,
  EXCLUDEPROGRAM: filePattern,
  DEFAULTEXCLUDES: onOrOff,
  EXCLUDEALTKEYS: onOrOff,
  EXCLUDETANDEMFILES: tandemFiles,
  GETAUDITED: onOrOff,
  GETNONAUDITED: onOrOff,
  GETENSCRIBE: onOrOff,
  GETSQL: onOrOff,
  GETTMFDETAIL: onOrOff,
  FILEDETAIL: onOrOff,
  PROGSTATS: onOrOff,
  PROGDETAIL: onOrOff,
  REPORTRATE: onOrOff,
  SUPPRESSZEROTOTALS: onOrOff,
  LISTLIMIT: integer('count', 1),
  MEASFH: inert(fileName),
  MAXSTATFILES: tableSize,
  MAXSTATPROGS: tableSize,
};

/** GoldenGate's manual prints these too. */
const SPELLINGS: Readonly<Record<string, string>> = {
  EXCLUDETANDEMFILE: 'EXCLUDETANDEMFILES',
  LIMITLIST: 'LISTLIMIT',
};

/** What was given for each keyword, in order. */
export type Given<S extends Shape> = {
  readonly [K in keyof S]: readonly { readonly value: ValueOf<S[K]>; readonly place: Place }[];
};

/** Of a parameter that has one value, the last counts. */
export function last<T>(given: readonly { readonly value: T }[]): T | undefined {
  return given.at(-1)?.value;
}

export function valuesOf<T>(given: readonly { readonly value: T }[]): T[] {
  return given.map(({ value }) => value);
}

export function usageOf(shape: Shape): string {
  const rows = Object.entries(shape).map(([keyword, { usage }]) => ['', keyword, usage]);
  return formatTable(rows).join('\n');
}

/** Throws every fault of the texts at once. `notes` tell of what has no effect. */
export async function readParameters<S extends Shape>(
  node: Node,
  program: { readonly name: string; readonly shape: S },
  texts: readonly { readonly name: string; readonly text: string }[],
): Promise<{ given: Given<S>; notes: Fault[] }> {
  const given = new Map<string, unknown[]>(Object.keys(program.shape).map((key) => [key, []]));
  const remarks: Fault[] = [];
  const remark = (fault: Fault): void => void remarks.push(fault);
  const context = { subject: program.name, define: parameterHost(node).define, remark };
  for (const { name, text } of texts) {
    const input = fileInput(name, text);
    for (let line = await input.next(''); line; line = await input.next('')) {
      const passage = Passage.of(statementIn(line.text), line.place ?? { file: name, line: 1 });
      const scanner = new Scanner(passage, context);
      if (scanner.done) continue;
      try {
        const { kind, value, place } = readStatement(scanner, program.shape);
        given.get(kind)?.push({ value, place });
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        remark(error);
      }
    }
  }
  FaultList.throwIfAny(remarks.filter(({ code }) => code !== NO_EFFECT));
  return { given: Object.fromEntries(given) as unknown as Given<S>, notes: remarks };
}

function statementIn(line: string): string {
  return line.replace(/^\s*COMMENT\b.*|(--|==).*/is, '').replace(/;?\s*$/, '');
}

function readStatement(
  scanner: Scanner,
  shape: Shape,
): { kind: string; value: unknown; place: Place } {
  const written = scanner.peek(KEYWORD)?.toUpperCase() ?? '';
  const kind = SPELLINGS[written] ?? written;
  const syntax = shape[kind];
  const { value, place } = choice(syntax ? { [written]: syntax } : shape).read(scanner);
  scanner.expectEnd();
  return { kind, value, place };
}

/** STOP and DURATION say the same thing. */
export function requireOneEnd(given: Pick<Given<typeof MEASRPT>, 'STOP' | 'DURATION'>): void {
  const [stop] = given.STOP;
  if (!stop || given.DURATION.length === 0) return;
  throw new Fault('bad-parameter', 'STOP cannot go with DURATION', {
    place: stop.place,
    remedy: 'Remove one of the two.',
  });
}
