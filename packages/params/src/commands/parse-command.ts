import {
  didYouMean,
  Fault,
  listed,
  maskerOf,
  passwordsIn,
  type Place,
} from '@trailgate/diagnostics';
import { KEYWORD, Scanner, WORD, type Context } from '../syntax/scanner.ts';
import { NO_EFFECT, notSupported } from '../syntax/status.ts';
import { withoutComments } from '../text/lexical.ts';
import { Passage } from '../text/passage.ts';
import type { GroupKind } from './declaration.ts';
import type { GroupRequest } from './requests.ts';
import { COMMANDS_BY_PHRASE, spelledOut, type Command } from './table.ts';

const NOWHERE: Place = { file: 'command', line: 1 };

/**
 * Parses one GGSCI command, or returns undefined for a blank line or a comment. Throws a Fault for
 * anything else, which has a place only if `place` says where the text starts.
 */
export function parseCommand(
  text: string,
  place?: Place,
  host: Pick<Context, 'define'> = {},
): Command | undefined {
  try {
    return readCommand(text, place ?? NOWHERE, host);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const { code, problem, details } = error;
    const mask = maskerOf(passwordsIn(text).flatMap(wordsOfPassword));
    throw new Fault(code, mask(problem), { ...details, place: place && details.place });
  }
}

/** A fault may quote any word of a password that was misread. */
function wordsOfPassword(password: string): string[] {
  return [password, ...password.split(/\W+/)];
}

/** Reads the `text` of a request again, in the process that it was sent to. */
export function parseRequest(
  text: string,
  program: GroupKind,
  host: Pick<Context, 'define'>,
): GroupRequest {
  const command = parseCommand(`SEND ${program} *, ${text}`, undefined, host);
  if (command?.name !== 'SEND') throw new Error('a SEND was read as another command');
  return command.request;
}

function readCommand(
  text: string,
  start: Place,
  { define }: Pick<Context, 'define'>,
): Command | undefined {
  // HELP COMMENT asks about the word that would otherwise hide itself. A password may hold "--".
  const hasNoComment = /^\s*(HELP\s+COMMENT\s*$|ENCRYPT\b)/i.test(text);
  const visible = hasNoComment ? text : withoutComments(text);
  const context = { subject: 'the command', define, remark: refuse };
  const scanner = new Scanner(Passage.of(visible.trimEnd().replace(/;$/, ''), start), context);
  if (scanner.done) return undefined;

  const { place } = scanner;
  const phrase = readPhrase(scanner);
  const found = COMMANDS_BY_PHRASE.get(phrase);
  if (!found) throw unknownCommand(phrase, place);
  if (found.declared.status === 'planned') throw notSupported(phrase, place);
  context.subject = phrase;
  const values = found.syntax.read(scanner);
  scanner.expectEnd();
  return { name: found.declared.name, place, ...values } as Command;
}

function refuse(remark: Fault): void {
  if (remark.code !== NO_EFFECT) throw remark;
}

/** The verb, and its object if it takes one. */
function readPhrase(scanner: Scanner): string {
  const written = scanner.take(KEYWORD) ?? scanner.take(WORD);
  if (written === undefined) throw scanner.expected('a command');
  const verb = spelledOut(written);
  scanner.skipCommas();
  const object = spelledOut(scanner.peek(WORD) ?? '');
  const phrase = `${verb} ${object}`.trim();
  if (COMMANDS_BY_PHRASE.has(phrase)) {
    scanner.take(WORD);
    return phrase;
  }
  if (COMMANDS_BY_PHRASE.has(verb)) return verb;
  // `START EXTCARD` names a group without its kind, whereas `START MANGER` is a slip.
  const namesGroup =
    /^[\w*?]+$/.test(object) &&
    !didYouMean(
      object,
      objectsOf(verb).filter((known) => known !== 'ER'),
    );
  const knownObject = [...COMMANDS_BY_PHRASE.keys()].some((known) => known.endsWith(` ${object}`));
  return namesGroup && !knownObject && COMMANDS_BY_PHRASE.has(`${verb} ER`) ? `${verb} ER` : phrase;
}

function objectsOf(verb: string): string[] {
  return [...COMMANDS_BY_PHRASE.keys()]
    .filter((phrase) => phrase.startsWith(`${verb} `))
    .map((phrase) => phrase.slice(verb.length + 1));
}

function unknownCommand(phrase: string, place: Place): Fault {
  const [verb = ''] = phrase.split(' ');
  const objects = objectsOf(verb);
  const phrases = [...COMMANDS_BY_PHRASE.keys()];
  const verbs = phrases.map((known) => known.replace(/ .*/, ''));
  const remedy =
    objects.length > 0
      ? (didYouMean(
          phrase,
          objects.map((object) => `${verb} ${object}`),
        ) ?? `${verb} goes with ${listed(objects, 'or')}.`)
      : (didYouMean(phrase, phrases) ?? didYouMean(verb, verbs) ?? 'HELP lists the commands.');
  return new Fault('unknown-command', `unknown command ${phrase}`, { place, remedy });
}
