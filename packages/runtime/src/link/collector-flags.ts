// Collector's flags as GoldenGate spells them, from a shell or from the PARAMS of an RMTHOST.
import { didYouMean, Fault } from '@trailgate/diagnostics';

interface Flag {
  readonly summary: string;
  /** Each value that follows it: what help calls it, and its form. */
  readonly takes?: readonly (readonly [label: string, form: RegExp])[];
  readonly isInert?: true;
  /** What to do instead, if it may not come in PARAMS. */
  readonly notInParams?: string;
}

const ANY = /./;
const WHOLE = /^\d+$/;
const GUARDIAN_NAME = /^[\\$A-Z][\w$#.]*$/i;
const BY_RMTHOST = 'Give ENCRYPT and KEYNAME as options of RMTHOST.';
const inert = (summary: string, ...takes: NonNullable<Flag['takes']>): Flag => ({
  summary,
  takes,
  isInert: true,
});

const FLAGS = {
  '-p': {
    summary: 'The port to listen on',
    takes: [['port', WHOLE]],
    notInParams: 'Manager chooses the port: see DYNAMICPORTLIST.',
  },
  '-k': { summary: 'Stop when the first Extract disconnects' },
  '-ENCRYPT': {
    summary: "Key the link by the node's secret (GGS), or by -KEYNAME",
    takes: [['GGS|BLOWFISH', /^(GGS|BLOWFISH)$/i]],
    notInParams: BY_RMTHOST,
  },
  '-KEYNAME': {
    summary: 'Take data only under this key of ENCKEYS',
    takes: [['name', /^\w[\w$-]*$/]],
    notInParams: BY_RMTHOST,
  },
  '-l': { summary: 'Also write the messages to this file', takes: [['file', ANY]] },
  '-HOMETERM': { summary: 'Show the messages on this terminal', takes: [['terminal', ANY]] },
  '-v': { summary: "Also write the events to the node's event log" },
  '-t': { summary: 'Tell of each operation on a socket' },
  '-DEBUG': { summary: 'Tell of each request, its outcome and its time' },
  '-TCPSTATS': { summary: "Tell a link's counts at each rollover, and at its end" },
  '-PROCESS': inert('TCP/IP process', ['process', GUARDIAN_NAME]),
  '-BULKIO': inert('Bulk writes'),
  '-BULKIOLEN': inert('Size of bulk writes', ['size', /^\d+K?$/i]),
  '-b': {
    ...inert('Backup CPU', ['cpu', /^(\d|1[0-5])$/]),
    notInParams: 'It is for a static Collector.',
  },
  '-B': inert('Buffered writes'),
  '-d': inert('Definitions file', ['file', ANY]),
  '-e': inert(
    'Response to a record of another layout',
    ['NEW|OLD|OUTOFSYNC', /^(NEW|OLD|OUTOFSYNC)$/i],
    ['ABEND|CONTINUE|DISCARD', /^(ABEND|CONTINUE|DISCARD)$/i],
  ),
  '-f': inert('Flush each write, as is always done'),
  '-m': inert('Most files to allocate', ['number', WHOLE]),
  '-o': inert('Shared opens', ['SHARED', /^SHARED$/i]),
  '-P': inert('QSAM configuration of OS/390', ['file', ANY]),
  '-R': inert('Substitute for a bad number', ['number', /^([+-]?[\d.]+|NULL|UNPRINTABLE)$/i]),
  '-r': inert('Substitute for a bad character', ['char', /^(.|SPACE|NULL|UNPRINTABLE|NONE)$/i]),
  '-x': inert('Discard file', ['file', ANY]),
} satisfies Record<string, Flag>;

type FlagName = keyof typeof FLAGS;
/** Each flag that was given, with its values. */
export type CollectorFlags = Partial<Record<FlagName, readonly string[]>>;

const isFlag = (word: string): word is FlagName => Object.hasOwn(FLAGS, word);
const flagOf = (name: FlagName): Flag => FLAGS[name];
const namesIn = (flags: object): FlagName[] => Object.keys(flags).filter(isFlag);

/** Takes GoldenGate's flags out of a command line, and leaves the `others`. */
export function takeCollectorFlags(words: readonly string[]): {
  flags: CollectorFlags;
  others: string[];
} {
  const flags: CollectorFlags = {};
  const others: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (isFlag(word)) {
      const name = word;
      if (flags[name] && !flagOf(name).isInert) throw badFlag(`${name} is given twice`);
      flags[name] = (flagOf(name).takes ?? []).map(([label, form]) => {
        const value = rest.shift();
        if (value !== undefined && form.test(value)) return value;
        throw badFlag(`${name} takes <${label}>${value === undefined ? '' : `, not "${value}"`}`);
      });
    } else if (/^-[a-z]+$/i.test(word)) {
      throw unknownFlag(word);
    } else {
      others.push(word);
    }
  }
  return { flags, others };
}

/** The flags of PARAMS. They cross the network, so they name no port, key or path of the host. */
export function parseCollectorParams(text: string): { flags: CollectorFlags; words: string[] } {
  const words = text.match(/\S+/g) ?? [];
  const { flags, others } = takeCollectorFlags(words);
  if (others[0] !== undefined) throw unknownFlag(others[0]);
  for (const name of namesIn(flags)) {
    const { notInParams } = flagOf(name);
    if (notInParams) throw badFlag(`${name} cannot be given in PARAMS`, notInParams);
  }
  for (const name of ['-l', '-HOMETERM'] as const) {
    if (flags[name]?.every((value) => GUARDIAN_NAME.test(value)) ?? true) continue;
    throw badFlag(`in PARAMS, ${name} takes only a Guardian name`, 'Write $VOLUME.SUBVOL.NAME.');
  }
  return { flags, words };
}

export function notesOnCollectorFlags(flags: CollectorFlags): string[] {
  return namesIn(flags)
    .filter((name) => flagOf(name).isInert)
    .map((name) => `The Collector flag ${name} has no effect here.`);
}

export function collectorFlagsHelp(): string {
  const usageOf = (name: FlagName): string =>
    [name, ...(flagOf(name).takes ?? []).map(([label]) => `<${label}>`)].join(' ');
  const idle = namesIn(FLAGS).filter((name) => flagOf(name).isInert);
  return [
    'Flags of one dash, in which case matters:',
    ...namesIn(FLAGS)
      .filter((name) => !idle.includes(name))
      .map((name) => `  ${usageOf(name).padEnd(26)}${flagOf(name).summary}`),
    '',
    'Accepted, with no effect:',
    ...idle.map((name) => `  ${usageOf(name).padEnd(24)}  ${flagOf(name).summary}`),
  ].join('\n');
}

function unknownFlag(word: string): Fault {
  const inOtherCase = namesIn(FLAGS).find((name) => name.toUpperCase() === word.toUpperCase());
  const remedy = inOtherCase ? `Did you mean ${inOtherCase}?` : didYouMean(word, namesIn(FLAGS));
  return badFlag(`Collector has no flag ${word}`, remedy);
}

function badFlag(problem: string, remedy?: string): Fault {
  return new Fault('bad-flag', problem, { remedy });
}
