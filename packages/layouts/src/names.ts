import { Fault } from '@trailgate/diagnostics';
import { isTableName, tableNameParts } from './table-names.ts';

declare const kind: unique symbol;
type Name<Kind> = string & { readonly [kind]: Kind };

/** `\NY`. Like every name here, it is checked and in upper case. */
export type NodeName = Name<'node'>;
/** `$DATA01.CARD`, or `\NY.$DATA01.CARD`. */
export type SubvolumeName = Name<'subvolume'>;
/** `$DATA01.CARD.TRAN`, or `\NY.$DATA01.CARD.TRAN`. For a database's table, see table-names.ts. */
export type FileName = Name<'file'>;
/** `$DATA01.GGSDAT.RT`: the prefix that the files of a trail share. */
export type TrailName = Name<'trail'>;
/** `EXTCARD`. */
export type GroupName = Name<'group'>;

export interface NameParts {
  readonly node: NodeName | undefined;
  readonly volume: string;
  readonly subvolume: string;
  readonly file: string;
}

/** Where Trailgate is installed on a node, and what completes a name that is given in part. */
export const HOME_SUBVOLUME = '$DATA01.GGS' as SubvolumeName;

const PARTS = {
  node: { form: /^\\[A-Z][A-Z0-9]{0,6}$/, rule: '\\, a letter, and up to 6 letters or digits' },
  volume: { form: /^\$[A-Z][A-Z0-9]{0,6}$/, rule: '$, a letter, and up to 6 letters or digits' },
  subvolume: { form: /^[A-Z][A-Z0-9]{0,7}$/, rule: 'a letter and up to 7 letters or digits' },
  file: { form: /^[A-Z][A-Z0-9]{0,7}$/, rule: 'a letter and up to 7 letters or digits' },
  'trail prefix': { form: /^[A-Z][A-Z0-9]$/, rule: 'a letter and one more letter or digit' },
  group: {
    form: /^[A-Z][A-Z0-9]{0,9}$/,
    rule: 'a letter and up to 6 letters or digits, or 9 under OLDGROUPNAMING',
  },
};
export type NamePart = keyof typeof PARTS;

/** For a name that starts at its first dot, as one does that has been through a shell. */
export const QUOTE_THE_DOLLAR =
  "A shell drops a volume such as $DATA01, unless it is in single quotes or after <<'END'.";

/** Throws unless `text`, which comes from the name `whole`, is a valid part of that kind. */
export function checkNamePart(part: NamePart, text: string, whole: string): void {
  if (PARTS[part].form.test(text)) return;
  if (part === 'volume' && text === '' && whole !== '') {
    throw new Fault('bad-name', `${whole} has no volume`, { remedy: QUOTE_THE_DOLLAR });
  }
  const within = text === whole.toUpperCase() ? '' : ` in ${whole}`;
  const title = part === 'trail prefix' ? part : `${part} name`;
  throw new Fault('bad-name', `"${text}"${within} is not a valid ${title}`, {
    remedy: `A ${title} is ${PARTS[part].rule}.`,
  });
}

/** Takes `NY` or `\NY`. */
export function parseNodeName(text: string): NodeName {
  const name = text.toUpperCase().replace(/^\\?/, '\\');
  checkNamePart('node', name, name);
  return name as NodeName;
}

export function parseGroupName(text: string): GroupName {
  const name = text.toUpperCase();
  checkNamePart('group', name, text);
  return name as GroupName;
}

export function parseSubvolumeName(text: string): SubvolumeName {
  return parseName(text, ['volume', 'subvolume'], HOME_SUBVOLUME) as SubvolumeName;
}

/** A name that leaves out its volume, or its subvolume too, takes them from `defaults`. */
export function parseFileName(text: string, defaults = HOME_SUBVOLUME): FileName {
  return parseName(text, ['volume', 'subvolume', 'file'], defaults) as FileName;
}

export function parseTrailName(text: string): TrailName {
  return parseName(text, ['volume', 'subvolume', 'trail prefix'], HOME_SUBVOLUME) as TrailName;
}

/** Splits a name into `kinds`, after a node if it has one, and has `check` judge each part. */
export function parseName(
  text: string,
  kinds: readonly NamePart[],
  defaults: SubvolumeName,
  check = checkNamePart,
): string {
  const given = text.toUpperCase().split('.');
  const node = given[0]?.startsWith('\\') ? given.splice(0, 1) : [];
  const missing = kinds.length - given.length;
  if (missing < 0 || given.length === 0 || (missing > 0 && given[0]?.startsWith('$'))) {
    const example = ['$VOLUME', 'SUBVOL', 'NAME'].slice(0, kinds.length).join('.');
    throw new Fault('bad-name', `${text} is not a ${kinds.at(-1)} name`, {
      remedy: `Write it as ${example}.`,
    });
  }
  const parts = [...defaults.split('.').slice(-2).slice(0, missing), ...given];
  for (const name of node) check('node', name, text);
  kinds.forEach((part, index) => check(part, parts[index] ?? '', text));
  return [...node, ...parts].join('.');
}

/** A database's table has no volume, and its schema stands for the subvolume. */
export function nameParts(name: string): NameParts {
  if (isTableName(name)) {
    const { schema, table } = tableNameParts(name);
    return { node: undefined, volume: '', subvolume: schema, file: table };
  }
  const [volume = '', subvolume = '', file = ''] = withoutNode(name).split('.');
  return { node: nodeOf(name), volume, subvolume, file };
}

export function nodeOf(name: string): NodeName | undefined {
  return name.startsWith('\\') ? (name.slice(0, name.indexOf('.')) as NodeName) : undefined;
}

export function withoutNode<N extends string>(name: N): N {
  return name.startsWith('\\') ? (name.slice(name.indexOf('.') + 1) as N) : name;
}

export function withNode<N extends string>(node: NodeName, name: N): N {
  return isTableName(name) ? name : (`${node}.${withoutNode(name)}` as N);
}

/** `$DATA01.GGSDAT.RT000026`. */
export function trailFileName(trail: TrailName, seqno: number): string {
  return trail + String(seqno).padStart(6, '0');
}
