import { basename, relative, sep } from 'node:path';
import { Fault, placed } from '@trailgate/diagnostics';
import { parseFileName, withoutNode, type FileName } from '@trailgate/layouts';

/** Who changes the files, in Guardian's terms. */
export interface Caller {
  readonly program: FileName;
  /** Such as `$APP1`. */
  readonly process: string;
  /** Such as `FINANCE.JOE` or `100,23`. */
  readonly user: string;
}

const SUPER_ID = 'SUPER.SUPER';
const LONGEST_FILE_NAME = 8;

const VARIABLES = {
  TRAILGATE_PROCESS: { form: /^\$[A-Z][A-Z0-9]{0,5}$/, example: '$APP1' },
  TRAILGATE_USER: { form: /^(\w+\.\w+|\d{1,3},\d{1,3})$/, example: 'FINANCE.JOE or 100,23' },
};

/**
 * A program need not know its own name: the environment gives it, or else its script does.
 * @param disk the folder of the node's text files
 */
export function callerOfThisProcess(disk: string): Caller {
  return {
    program: programFromEnvironment() ?? programOfScript(process.argv[1] ?? '', disk),
    process: variable('TRAILGATE_PROCESS') ?? `$Z${process.pid.toString(36).toUpperCase()}`,
    user: userNamed(variable('TRAILGATE_USER') ?? SUPER_ID),
  };
}

/** The one user whose number and name are known to be the same goes by name. */
export function userNamed(user: string): string {
  return user === '255,255' ? SUPER_ID : user;
}

/** `teller.js` is `$DATA01.GGS.TELLER`, unless it is a file of the node and has a name already. */
function programOfScript(script: string, disk: string): FileName {
  const onDisk = relative(disk, script).split(sep).join('.');
  if (/^[A-Z][A-Z0-9]{0,6}(\.[A-Z][A-Z0-9]{0,7}){2}$/.test(onDisk)) {
    return parseFileName(`$${onDisk}`);
  }
  const stem = basename(script).replace(/\..*|^[^a-z]+|[^a-z0-9]/gi, '');
  return parseFileName(stem.slice(0, LONGEST_FILE_NAME) || 'NODE');
}

function programFromEnvironment(): FileName | undefined {
  const { TRAILGATE_PROGRAM: name } = process.env;
  try {
    return name ? withoutNode(parseFileName(name)) : undefined;
  } catch (error) {
    throw placed(error, 'TRAILGATE_PROGRAM');
  }
}

function variable(name: keyof typeof VARIABLES): string | undefined {
  const { form, example } = VARIABLES[name];
  const value = process.env[name]?.toUpperCase();
  if (!value || form.test(value)) return value || undefined;
  throw new Fault('bad-name', `"${value}" is not a valid name`, {
    place: name,
    remedy: `Write it like ${example}.`,
  });
}
