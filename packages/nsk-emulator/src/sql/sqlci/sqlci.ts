import { existsSync } from 'node:fs';
import { didYouMean, formatPlace, type Place } from '@trailgate/diagnostics';
import {
  HOME_SUBVOLUME,
  parseSubvolumeName,
  type FileName,
  type SubvolumeName,
} from '@trailgate/layouts';
import type { Node } from '../../node.ts';
import { readTextAt } from '../../whole-files.ts';
import { PreparedStatement } from '../prepared-statement.ts';
import { SqlSession, type SqlResult } from '../session.ts';
import { badStatement, placing, SqlError } from '../sql-error.ts';
import { parseDataStatement, parseStatement } from '../syntax/statements.ts';
import { Tokens } from '../syntax/tokens.ts';
import { help } from './help.ts';
import { Parameters, parameterValue } from './parameters.ts';
import { textOf } from './results.ts';
import { StatementSplitter, type StatementText } from './statement-splitter.ts';

export interface SqlciOptions {
  /** Takes whole lines. SQLCI reads no more rows until what this gives has settled. */
  readonly write: (text: string) => unknown;
  /** Hears of a clause that has no effect. Without it, that is written among the results. */
  readonly note?: (message: string) => unknown;
  readonly subvolume?: SubvolumeName | undefined;
  readonly lockTimeoutMs?: number | undefined;
}

/** SQL/MP's command interpreter. A statement that fails throws, and SQLCI can go on after it. */
export class Sqlci {
  hasExited = false;
  private subvolume: SubvolumeName;
  private readonly session: SqlSession;
  private readonly splitter = new StatementSplitter();
  private readonly parameters = new Parameters();
  private readonly prepared = new Map<string, PreparedStatement>();
  private readonly obeying = new Set<FileName>();

  constructor(
    private readonly node: Node,
    private readonly options: SqlciOptions,
  ) {
    this.subvolume = options.subvolume ?? HOME_SUBVOLUME;
    this.session = new SqlSession(node.files, options.lockTimeoutMs);
  }

  get isInStatement(): boolean {
    return this.splitter.unfinished !== undefined;
  }

  get prompt(): string {
    return this.isInStatement ? '+>' : '>>';
  }

  /** Takes one line of input, and runs the statements that it ends. A failure drops the rest. */
  async line(text: string, place: Place): Promise<void> {
    try {
      await this.runAll(this.splitter.add(text, place));
    } catch (error) {
      this.splitter.clear();
      throw error;
    }
  }

  /** Runs a command that is known to be whole, so that its last statement needs no `;`. */
  async script(text: string, origin: Place): Promise<void> {
    const last = await this.runEnded(text, origin);
    if (last) await this.runAll([{ ...last, text: last.text.trimEnd() }]);
  }

  /**
   * Call it last, also after a failure. It rolls back an open transaction, and throws to say so, or
   * to say that the input stopped inside a statement.
   */
  finish(): void {
    const { unfinished } = this.splitter;
    const wasOpen = this.session.isInTransaction;
    this.splitter.clear();
    this.session.end('abort');
    if (unfinished && !this.hasExited) {
      throw cutShort(unfinished, wasOpen ? ' The open transaction was rolled back.' : '');
    }
    if (!wasOpen) return;
    throw new SqlError('bad-state', 'a transaction was still open, and has been rolled back', {
      remedy: 'Only COMMIT WORK keeps its changes.',
    });
  }

  /** Runs the statements that a `;` ends, and gives what is left over. */
  private async runEnded(text: string, origin: Place): Promise<StatementText | undefined> {
    const splitter = new StatementSplitter();
    for (const [index, line] of text.split('\n').entries()) {
      await this.runAll(splitter.add(line, { ...origin, line: origin.line + index }));
    }
    return this.hasExited ? undefined : splitter.unfinished;
  }

  private async runAll(statements: readonly StatementText[]): Promise<void> {
    for (const { text, origin } of statements) {
      if (this.hasExited) return;
      const tokens = new Tokens(text, { origin, subvolume: this.subvolume });
      const result = await this.run(tokens);
      if (tokens.inertClauses.size > 0) await this.noteInert(tokens);
      for (const piece of result ? textOf(result) : []) await this.options.write(piece);
    }
  }

  private noteInert({ inertClauses, source }: Tokens): unknown {
    const { write, note = (message) => write(`${message}\n`) } = this.options;
    const clauses = [...inertClauses].join(', ');
    return note(`${formatPlace(source.origin)}: accepted, but of no effect here: ${clauses}.`);
  }

  private async run(tokens: Tokens): Promise<SqlResult | void> {
    switch (
      tokens.accept(
        'SET PARAM',
        'RESET PARAM',
        'PREPARE',
        'EXECUTE',
        'VOLUME',
        'OBEY',
        'HELP',
        'EXIT',
      )
    ) {
      case 'SET PARAM':
        return this.parameters.set(tokens);
      case 'RESET PARAM':
        return this.parameters.reset(tokens);
      case 'PREPARE':
        return this.prepare(tokens);
      case 'EXECUTE':
        return this.execute(tokens);
      case 'VOLUME':
        return this.setVolume(tokens);
      case 'OBEY':
        return this.obey(tokens);
      case 'HELP':
        return { kind: 'text', lines: tokens.last(() => help(tokens)) };
      case 'EXIT':
        tokens.finish();
        this.hasExited = true;
        return;
      case undefined:
        return this.session.execute(
          parseStatement(tokens),
          this.parameters.values(),
          this.subvolume,
        );
    }
  }

  private prepare(tokens: Tokens): SqlResult {
    const { text: name } = tokens.name('a name for the statement');
    // A failure must not leave an older statement to run under this name.
    this.prepared.delete(name);
    tokens.expect('FROM');
    this.prepared.set(name, new PreparedStatement(this.node.files, parseDataStatement(tokens)));
    return { kind: 'text', lines: ['--- SQL command prepared.'] };
  }

  private execute(tokens: Tokens): Promise<SqlResult> {
    const { text: name, place } = tokens.name("a prepared statement's name");
    const values = tokens.last(() =>
      tokens.accept('USING') ? tokens.list(() => parameterValue(tokens)) : [],
    );
    const statement = this.prepared.get(name);
    if (!statement) {
      throw badStatement(
        `no statement ${name} has been prepared`,
        place,
        didYouMean(name, this.prepared.keys()),
      );
    }
    const wanted = statement.parameterNames.filter((each) => /^\d/.test(each)).length;
    if (values.length !== wanted) {
      throw badStatement(
        `${name} needs USING with a value for each ?, of which it has ${wanted}`,
        place,
      );
    }
    return this.session.run(statement, this.parameters.values(values));
  }

  /** A volume or a subvolume alone leaves the other as it is. */
  private setVolume(tokens: Tokens): void {
    const { place } = tokens;
    const words = tokens.last(() => tokens.dottedWords('a volume or a subvolume'));
    const [volume = '', subvolume = ''] = this.subvolume.split('.');
    if (words.at(-1)?.startsWith('$')) words.push(subvolume);
    else if (words.length === 1) words.unshift(volume);
    this.subvolume = placing(place, 'syntax', () =>
      this.node.local(parseSubvolumeName(words.join('.'))),
    );
  }

  private async obey(tokens: Tokens): Promise<void> {
    const { text: file, place } = tokens.last(() => tokens.fileName('a file name'));
    if (this.obeying.has(file)) throw badStatement(`${file} would obey itself`, place);
    const path = placing(place, 'bad-statement', () => this.node.textPath(file));
    if (!existsSync(path))
      throw badStatement(`there is no text file ${file}`, place, `It would be ${path}.`);
    this.obeying.add(file);
    try {
      const last = await this.runEnded(readTextAt(path), {
        file,
        line: 1,
        via: place,
      });
      if (last) throw cutShort(last);
    } finally {
      this.obeying.delete(file);
    }
  }
}

/** Such a statement may have lost its WHERE. */
function cutShort({ origin }: StatementText, more = ''): SqlError {
  return new SqlError('syntax', 'the input ends inside this statement, which was not run', {
    place: origin,
    remedy: `End it with a semicolon.${more}`,
  });
}
