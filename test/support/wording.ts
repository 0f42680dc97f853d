// What the tests say to the product, found by reading their source.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { spelledOut } from '../../packages/params/src/commands/table.ts';

/** The source of each test and rig in these folders. */
export const testsIn = (...folders) =>
  folders
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => /\.test\.ts$|^test\/support\/.*\.ts$/.test(file))
    .filter((file) => file !== 'test/declarations.test.ts')
    .map((file) => readFileSync(file, 'utf8'));

export const capitalsIn = (text) => text.match(/(?<![\w$])[A-Z][A-Z\d_]*\b|!/g) ?? [];

/** Each word in capitals, in its long form too, and each pair that follow one another. */
function phrasesOf(text) {
  const words = capitalsIn(text);
  const long = words.map(spelledOut);
  return [...words, ...long, ...long.map((word, index) => `${word} ${long[index + 1]}`)];
}

/**
 * `said` has the phrases of its strings and keys: not those of titles, comments or patterns.
 * `named` adds its constants, such as MAP, and SEND LOGGER for a call of `logger.send`.
 */
export function wordingOf(source) {
  const [said, named] = [[], []];
  const visit = (node) => {
    if (ts.isCallExpression(node)) {
      const callee = node.expression.getText(file);
      if (/^(t\.)?test$/.test(callee)) return node.arguments.slice(1).forEach(visit);
      const [isSend, receiver = ''] = /^(?:(\w+)\b[^]*\.)?send$/.exec(callee) ?? [];
      if (isSend) named.push(`SEND ${receiver.toUpperCase()}`);
    }
    if (ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node)) said.push(node.text);
    if (ts.isPropertyAssignment(node) && ts.isIdentifier(node.name)) said.push(node.name.text);
    if (ts.isIdentifier(node)) named.push(node.text);
    ts.forEachChild(node, visit);
  };
  const file = ts.createSourceFile('test.ts', source, ts.ScriptTarget.Latest);
  visit(file);
  const phrases = (texts) => new Set(texts.flatMap(phrasesOf));
  return { said: phrases(said), named: phrases([...said, ...named]) };
}
