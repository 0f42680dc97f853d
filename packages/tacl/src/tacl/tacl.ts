import { nameParts } from '@trailgate/layouts';
import { after, flag, guardianName, integer, optional } from '@trailgate/params';
import { formatTable, formatTime, Runs } from '@trailgate/runtime';
import { command, type Command } from '../command.ts';
import { selectFiles } from '../disk-files.ts';
import { createFile } from '../fup/definition-commands.ts';
import { FUP, infoCommand } from '../fup/fup.ts';
import { DEFAULT_EXTENTS, DEFAULT_SETTINGS } from '../fup/settings.ts';
import { purgeCommand, renameCommand } from '../fup/upkeep.ts';
import type { Utility } from '../interpreter.ts';
import type { Session } from '../session.ts';
import { TMFCOM } from '../tmfcom/tmfcom.ts';
import { defineCommands } from './defines.ts';
import { runCommand } from './macros.ts';
import { programCommand, programOf } from './programs.ts';
import { SQLCI } from './sqlci.ts';

const NAMES_A_LINE = 8;

const PROGRAMS = [
  programOf(FUP, 'FUP PURGEDATA $DATA01.BANK.LEDGER'),
  programOf(TMFCOM, 'TMFCOM /OUT TMFOUT/ STATUS AUDITTRAIL'),
  SQLCI,
];

/** A node's command interpreter. */
export const TACL: Utility = {
  name: 'TACL',
  commands: (session) => [
    filesCommand(session),
    infoCommand(session, 'FILEINFO'),
    createCommand(session),
    renameCommand(session),
    purgeCommand(session),
    ...defineCommands(session),
    runCommand(session, TACL),
    statusCommand(session),
    command('WHO', { summary: 'Shows the node, and the current subvolume.', example: 'WHO' }, () =>
      session.print([`Node: ${session.node.name}`, `Current volume: ${session.volume}`]),
    ),
    ...PROGRAMS.map((program) => programCommand(session, program)),
  ],
  planned: ['STOP', 'LOGON', 'PARAM', 'ASSIGN', 'ALTER DEFINE', 'SET DEFINE', 'EDIT'],
  synonyms: { LOGOFF: 'EXIT', QUIT: 'EXIT', O: 'OBEY', V: 'VOLUME' },
  takesWholeLines: true,
};

function filesCommand(session: Session): Command {
  const subvolumes = guardianName('subvolume', (text) => session.parseFileSet(`${text}.*`));
  return command(
    'FILES',
    {
      summary: 'Lists the names of the files in subvolumes.',
      example: 'FILES $DATA01.*',
      syntax: { set: optional(subvolumes) },
    },
    ({ set = session.parseFileSet('*') }) => {
      const bySubvolume = new Map<string, string[]>();
      for (const { name } of selectFiles(session.node, [set])) {
        const { volume, subvolume, file } = nameParts(name);
        const heading = `${volume}.${subvolume}`;
        bySubvolume.set(heading, [...(bySubvolume.get(heading) ?? []), file]);
      }
      if (bySubvolume.size === 0) session.print('No file matches.');
      for (const [heading, files] of bySubvolume) {
        const rows: string[][] = [];
        while (files.length > 0) rows.push(['', ...files.splice(0, NAMES_A_LINE)]);
        session.print([heading, ...formatTable(rows)]);
      }
    },
  );
}

function createCommand(session: Session): Command {
  return command(
    'CREATE',
    {
      summary: 'Makes an unstructured file. With an extent size, it holds 16 extents.',
      example: 'CREATE $DATA01.SCRATCH.BYTES, 10',
      syntax: { name: session.fileName, pages: optional(integer('extent size in pages', 1)) },
      writes: true,
    },
    ({ name, pages }) => {
      const extents = pages
        ? { ...DEFAULT_EXTENTS, primaryPages: pages, secondaryPages: pages }
        : undefined;
      createFile(session, name, { ...DEFAULT_SETTINGS, extents });
    },
  );
}

function statusCommand(session: Session): Command {
  return command(
    'STATUS',
    {
      summary: "Lists the node's running daemons.",
      example: 'STATUS *',
      syntax: { all: optional(after('*', flag)) },
    },
    () => {
      const runs = new Runs(session.node.control);
      const rows = runs
        .all()
        .filter(({ id }) => runs.active(id))
        .map(({ id, process, status, startedAtMs }) => [
          process.pid,
          id,
          status,
          formatTime(startedAtMs),
        ]);
      const heading = ['Process', 'Program', 'Status', 'Started'];
      session.print(rows.length > 0 ? formatTable([heading, ...rows]) : 'No daemon is running.');
    },
  );
}
