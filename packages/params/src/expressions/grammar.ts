import { didYouMean, type Place } from '@trailgate/diagnostics';
import type { Syntax } from '../syntax/combinators.ts';
import { Scanner } from '../syntax/scanner.ts';
import { NOT_SUPPORTED } from '../syntax/status.ts';
import { withoutComments } from '../text/lexical.ts';
import { Passage } from '../text/passage.ts';
import type { ColumnReference, Expression, PresenceTest } from './expression.ts';
import { FUNCTIONS, functionUsage, isFunctionName, type FunctionDeclaration } from './functions.ts';

// Together these bound the depth of a tree, so that whoever walks one may recurse.
export const MAX_EXPRESSION_DEPTH = 64;
export const MAX_OPERATORS = 1000;

const NUMBER = /(?:\d+(?:\.\d*)?|\.\d+)(?![\w.])/y;
/** A hyphen with no space around it belongs to the name. */
const NAME = /(?:\d*[A-Z_])[\w$#^]*(?:-\w[\w$#^]*)*/iy;
const PRESENCE = /@(?:NULL|PRESENT|ABSENT)\b/iy;
const COMPARISONS = ['<>', '!=', '<=', '>=', '=', '<', '>'] as const;

export const expression: Syntax<Expression> = {
  usage: '<expression>',
  read: (scanner) => new ExpressionReader(scanner).disjunction(),
};

export const column: Syntax<ColumnReference> = { usage: '<column>', read: readColumn };

/** Throws a Fault for bad syntax. Whether a function is built is for its caller to judge. */
export function parseExpression(text: string, file: string): Expression {
  const passage = Passage.of(withoutComments(text), { file, line: 1 });
  const scanner = new Scanner(passage, {
    subject: 'the expression',
    remark(fault) {
      if (fault.code !== NOT_SUPPORTED) throw fault;
    },
  });
  const parsed = expression.read(scanner);
  scanner.expectEnd();
  return parsed;
}

/** One method for each level of precedence, loosest first. */
class ExpressionReader {
  #depth = 0;
  #operators = 0;

  constructor(private readonly scanner: Scanner) {}

  disjunction(): Expression {
    return this.#chain(
      () => this.#conjunction(),
      () => this.scanner.acceptKeyword(['OR']),
      (parts) => ({ kind: 'logical', ...parts }),
    );
  }

  #conjunction(): Expression {
    return this.#chain(
      () => this.#negation(),
      () => this.scanner.acceptKeyword(['AND']),
      (parts) => ({ kind: 'logical', ...parts }),
    );
  }

  #negation(): Expression {
    const { place } = this.scanner;
    if (!this.scanner.acceptKeyword(['NOT'])) return this.#comparison();
    return { kind: 'unary', operator: 'NOT', operand: this.#nested(() => this.#negation()), place };
  }

  #comparison(): Expression {
    const left = this.#sum();
    const { place } = this.scanner;
    const written = this.#symbol(COMPARISONS);
    if (written === undefined) return left;
    const operator = written === '!=' ? '<>' : written;
    if ((operator === '=' || operator === '<>') && this.scanner.peek(PRESENCE)) {
      return this.#presence(left, operator === '<>', place);
    }
    return { kind: 'comparison', operator, left, right: this.#sum(), place };
  }

  #presence(operand: Expression, negated: boolean, place: Place): PresenceTest {
    this.scanner.expect('@');
    const state = this.scanner.expectKeyword(['NULL', 'PRESENT', 'ABSENT']);
    return { kind: 'presence', operand, state, negated, place };
  }

  #sum(): Expression {
    return this.#chain(
      () => this.#product(),
      () => this.#symbol(['+', '-']),
      (parts) => ({ kind: 'arithmetic', ...parts }),
    );
  }

  #product(): Expression {
    return this.#chain(
      () => this.#signed(),
      () => this.#symbol(['*', '/', '\\']),
      (parts) => ({ kind: 'arithmetic', ...parts }),
    );
  }

  #signed(): Expression {
    const { place } = this.scanner;
    const sign = this.#symbol(['+', '-']);
    if (sign === undefined) return this.#primary();
    const operand = this.#nested(() => this.#signed());
    if (sign === '+') return operand;
    if (operand.kind === 'number' && !operand.text.startsWith('-')) {
      return { kind: 'number', text: `-${operand.text}`, place };
    }
    return { kind: 'unary', operator: '-', operand, place };
  }

  #primary(): Expression {
    const { scanner } = this;
    const { place } = scanner;
    const value = scanner.acceptString();
    if (value !== undefined) return { kind: 'string', value, place };
    const digits = scanner.take(NUMBER);
    if (digits !== undefined) {
      return { kind: 'number', text: digits.replace(/^\./, '0.').replace(/\.$/, ''), place };
    }
    if (scanner.accept('(')) {
      const inner = this.#nested(() => this.disjunction());
      scanner.expect(')');
      return inner;
    }
    if (scanner.peek(/@/y)) return this.#nested(() => this.#call());
    if (!scanner.peek(NAME)) throw scanner.expected('a column, number, string or @function');
    return readColumn(scanner);
  }

  #call(): Expression {
    const { scanner } = this;
    const { place } = scanner;
    if (scanner.peek(PRESENCE)) {
      const remedy = 'To give a column no value, use @COLSTAT (NULL).';
      throw scanner.fault('@NULL, @PRESENT and @ABSENT can only follow = or <> in a test', remedy);
    }
    const written = (scanner.take(/@\w*/y) ?? '').toUpperCase();
    const name = written.slice(1);
    if (!isFunctionName(name)) {
      const known = Object.keys(FUNCTIONS).map((other) => `@${other}`);
      scanner.context.remark(
        scanner.fault(`unknown function ${written}`, didYouMean(written, known), place),
      );
      if (scanner.peek(/\(/y)) this.#arguments(undefined);
      // The fault has doomed the statement. A stand-in lets the rest of it be checked.
      return { kind: 'keyword', word: written, place };
    }

    const { status, arity, keywords } = FUNCTIONS[name];
    scanner.remark(status, written, place);
    const args = this.#arguments(keywords);
    const [min, max, step = 1] = arity;
    if (args.length < min || args.length > max || (args.length - min) % step !== 0) {
      const problem = `${written} takes ${describeArity(min, max, step)}, not ${args.length}`;
      scanner.context.remark(scanner.fault(problem, `Write ${functionUsage(name)}.`, place));
    }
    return { kind: 'call', name, args, place };
  }

  #arguments(keywords: FunctionDeclaration['keywords']): Expression[] {
    const { scanner } = this;
    const args: Expression[] = [];
    scanner.expect('(');
    while (!scanner.accept(')')) {
      const separated = args.length === 0 || scanner.accept(',') || args.at(-1)?.kind === 'keyword';
      if (!separated) throw scanner.expected('"," or ")"');
      const bare = keywords && args.length >= keywords.from && args.length <= keywords.to;
      args.push(bare ? this.#keyword(keywords.words) : this.disjunction());
    }
    return args;
  }

  #keyword(words: readonly string[]): Expression {
    const { place } = this.scanner;
    return { kind: 'keyword', word: this.scanner.expectKeyword(words), place };
  }

  /** Operands joined by operators of one level, grouped from the left. */
  #chain<Operator extends string>(
    operand: () => Expression,
    nextOperator: () => Operator | undefined,
    node: (parts: {
      operator: Operator;
      left: Expression;
      right: Expression;
      place: Place;
    }) => Expression,
  ): Expression {
    let left = operand();
    for (;;) {
      const { place } = this.scanner;
      const operator = nextOperator();
      if (operator === undefined) return left;
      if (++this.#operators > MAX_OPERATORS) {
        throw this.scanner.fault(
          `this expression has more than ${MAX_OPERATORS} operators`,
          'To test for many values, list them in @VALONEOF.',
        );
      }
      left = node({ operator, left, right: operand(), place });
    }
  }

  #nested<T>(read: () => T): T {
    if (++this.#depth > MAX_EXPRESSION_DEPTH) {
      throw this.scanner.fault(
        `this expression nests more than ${MAX_EXPRESSION_DEPTH} deep`,
        'Write a chain of @IF as one @EVAL or @CASE, and drop needless parentheses.',
      );
    }
    const inner = read();
    this.#depth--;
    return inner;
  }

  #symbol<const S extends string>(symbols: readonly S[]): S | undefined {
    return symbols.find((symbol) => this.scanner.accept(symbol));
  }
}

function readColumn(scanner: Scanner): ColumnReference {
  const { place } = scanner;
  const path: { name: string; subscripts: number[] }[] = [];
  do {
    const name = scanner.take(NAME)?.toUpperCase();
    if (name === undefined) throw scanner.expected('a column');
    const subscripts: number[] = [];
    while (scanner.accept('[')) {
      const index = scanner.take(/\d{1,9}/y);
      if (index === undefined) throw scanner.expected('a subscript');
      subscripts.push(Number(index));
      scanner.expect(']');
    }
    path.push({ name, subscripts });
  } while (scanner.accept('.'));
  const parts = path.map((part) => part.name + part.subscripts.map((n) => `[${n}]`).join(''));
  return { kind: 'column', name: parts.join('.'), path, place };
}

function describeArity(min: number, max: number, step: number): string {
  if (min === max) return min === 1 ? '1 argument' : `${min} arguments`;
  if (max !== Infinity) return `${min} to ${max} arguments`;
  return step === 1
    ? `${min} or more arguments`
    : `${min}, ${min + step}, ${min + 2 * step}... arguments`;
}
