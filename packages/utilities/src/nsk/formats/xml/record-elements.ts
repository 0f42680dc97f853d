// fast-xml-parser reads whole documents only. To stream one, the children of its root are cut out
// here, and each is parsed as a document of its own.
import { Fault } from '@trailgate/diagnostics';

export interface RecordElement {
  readonly line: number;
  readonly xml: string;
}

/** A comment, a CDATA section, an instruction, a plain DOCTYPE or a tag. */
const MARKUP =
  /<(?:!--[^]*?-->|!\[CDATA\[[^]*?\]\]>|\?[^]*?\?>|!DOCTYPE[^[>]*>|(?![!?])[^<>"']*(?:(?:"[^"<]*"|'[^'<]*')[^<>"']*)*>)/y;
const LINE_END = /\r\n?|\n/g;
const MAX_RECORD_LENGTH = 128 * 1024 * 1024;

export class RecordElements {
  /** The line on which `text` starts. */
  private line = 1;
  /** What has not been given or passed over yet. */
  private text = '';
  private scanned = 0;
  private depth = 0;
  private root: string | undefined;

  /** The line at the end of all that has been taken. */
  get lastLine(): number {
    return this.line + lineEnds(this.text);
  }

  /** The line of the record or markup that is being read. */
  get currentLine(): number {
    return this.line;
  }

  *take(chunk: string): Generator<RecordElement> {
    this.text += chunk;
    for (let at; (at = this.text.indexOf('<', this.scanned)) >= 0;) {
      if (this.depth <= 1) at = this.passSpacing(at);
      MARKUP.lastIndex = at;
      const markup = MARKUP.exec(this.text)?.[0];
      if (markup === undefined) break;
      this.scanned = at + markup.length;
      const isInRecord = this.follow(markup);
      if (this.depth > 1) continue;
      const { line } = this;
      const xml = this.pass(this.scanned);
      if (isInRecord) yield { line, xml };
    }
    if (this.text.length > MAX_RECORD_LENGTH) {
      throw badXml(`this element does not end within ${MAX_RECORD_LENGTH} characters`);
    }
  }

  /** Throws a Fault unless the document is whole. */
  end(): void {
    const at = this.text.indexOf('<');
    if (this.depth <= 1) this.passSpacing(at < 0 ? this.text.length : at);
    if (this.text.startsWith('<!DOCTYPE'))
      throw badXml('a DOCTYPE with declarations is not supported');
    if (this.text !== '') throw badXml('this element is malformed, or is never closed');
    if (this.depth > 0) throw badXml(`the file ends before </${this.root}>`);
  }

  /** Keeps track of the depth, and says whether the markup is part of a record. */
  private follow(markup: string): boolean {
    if (markup.startsWith('<![') && this.depth <= 1) throw strayText();
    if (markup[1] === '!' || markup[1] === '?') return this.depth > 1;
    const isEnd = markup[1] === '/';
    const outerDepth = isEnd ? --this.depth : this.depth;
    if (!isEnd && !markup.endsWith('/>')) this.depth++;
    if (outerDepth > 0) return true;
    const name = /[^\s</>]+/.exec(markup)?.[0];
    if (isEnd ? name !== this.root || outerDepth < 0 : this.root !== undefined) {
      throw badXml(`${markup} does not belong here: all records must be inside one root element`);
    }
    if (markup.endsWith('/>') && /\s(?!xmlns|xsi:)[^\s=]+\s*=/.test(markup)) throw strayText();
    this.root = name;
    return false;
  }

  private passSpacing(end: number): 0 {
    const stray = this.text.slice(0, end).search(/[^\s\cZ]/);
    this.pass(stray < 0 ? end : stray);
    if (stray >= 0) throw strayText();
    return 0;
  }

  private pass(end: number): string {
    const passed = this.text.slice(0, end);
    this.line += lineEnds(passed);
    this.text = this.text.slice(end);
    this.scanned = 0;
    return passed;
  }
}

function lineEnds(text: string): number {
  return text.match(LINE_END)?.length ?? 0;
}

function strayText(): Fault {
  return badXml('there is data outside any record');
}

export function badXml(problem: string): Fault {
  return new Fault('bad-xml', problem, {
    remedy: 'The form is <records><record><FIELD>value</FIELD>…</record>…</records>.',
  });
}
