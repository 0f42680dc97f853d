import { didYouMean, Fault, listed, type Place } from '@trailgate/diagnostics';
import { LEADING_KEYWORD, type StatementText } from './gather.ts';
import { PROGRAM_TITLES, type Program } from './parameters/declaration.ts';
import { findParameter, keywordsOf, PARAMETERS, parametersSpelled } from './parameters/table.ts';
import type { BareStatement } from './statement.ts';
import { Scanner, type Context } from './syntax/scanner.ts';

const BAD_PARAMETER_EVENT = 101;
const LONGEST_KEYWORD = 40;

/** Reads one statement by its declaration. Throws the Fault that it cannot read past. */
export function parseStatement(
  { keyword, passage, terminated }: StatementText,
  program: Program,
  context: Omit<Context, 'subject'>,
): BareStatement {
  const scanner = new Scanner(passage, { ...context, subject: keyword || 'the line' });
  const { place } = scanner;
  if (keyword === '') throw scanner.expected('a parameter');
  const declared = findParameter(keyword, program);
  const syntax = declared?.forms[declared.aliases?.[keyword] ?? keyword];
  if (!declared || !syntax) throw unknownParameter(keyword, program, place);

  scanner.take(LEADING_KEYWORD);
  scanner.remark(declared.status, keyword, place);
  const values = syntax.read(scanner);
  scanner.expectEnd();
  // Without its semicolon, an entry that was cut short would pass for a whole one.
  if (declared.runsOn && !terminated) {
    throw scanner.fault(`${keyword} does not end with a semicolon`, 'Add one here.');
  }
  return { name: declared.name, place, ...values } as BareStatement;
}

function unknownParameter(keyword: string, program: Program, place: Place): Fault {
  const details = { place, event: BAD_PARAMETER_EVENT };
  const homes = parametersSpelled(keyword).flatMap(({ programs }) =>
    programs.map((home) => PROGRAM_TITLES[home]),
  );
  if (homes.length > 0) {
    const problem = `${keyword} is not valid for ${PROGRAM_TITLES[program]}`;
    const remedy = `It is a parameter of ${listed(homes, 'and')}.`;
    return new Fault('wrong-program', problem, { ...details, remedy });
  }
  const problem = `unknown parameter ${keyword.slice(0, LONGEST_KEYWORD)}`;
  const forms = Object.keys(PARAMETERS.find(({ name }) => name === keyword)?.forms ?? {});
  const remedy =
    forms.length > 0 ? `Write ${listed(forms, 'or')}.` : didYouMean(keyword, keywordsOf(program));
  return new Fault('unknown-parameter', problem, { ...details, remedy });
}
