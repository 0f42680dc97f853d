import { Fault } from '@trailgate/diagnostics';
import { parseSubvolumeName } from '@trailgate/layouts';
import { auditTrailName, MASTER, type AuditTrailSettings } from '@trailgate/nsk-emulator';
import {
  bracketed,
  convert,
  flag,
  guardianName,
  inert,
  integer,
  keywordOr,
  list,
  meaning,
  options,
  required,
  volumeName,
  type Syntax,
} from '@trailgate/params';
import { command, type Command } from '../command.ts';
import type { Utility } from '../interpreter.ts';
import type { Session } from '../session.ts';
import { auditFileCommands } from './audit-file-commands.ts';
import {
  dataVolumes,
  dumps,
  summary,
  trailSettings,
  trailStatus,
  transactions,
} from './displays.ts';
import { allTrails, anyAuditTrails, auditTrail, auditTrails, MEGABYTE } from './values.ts';

/** TMF's console. */
export const TMFCOM: Utility = {
  name: 'TMFCOM',
  commands: (session) => [
    ...displayCommands(session),
    ...configurationCommands(session),
    ...auditFileCommands(session),
    abortCommand(session),
  ],
  planned: [
    ...['START', 'STOP', 'ENABLE', 'DISABLE', 'RECOVER', 'RESOLVE', 'DUMP FILES'],
    ...['DELETE TMF', 'DELETE DATAVOLS', 'DELETE AUDITTRAIL'],
    ...['ALTER TMF', 'ALTER AUDITDUMP', 'ALTER BEGINTRANS'],
  ],
  synonyms: {
    ...{ AUDITTRAILS: 'AUDITTRAIL', AT: 'AUDITTRAIL', DATAVOL: 'DATAVOLS' },
    ...{ TRANSACTIONS: 'TRANSACTION', TRANS: 'TRANSACTION', QUIT: 'EXIT' },
  },
};

function displayCommands(session: Session): Command[] {
  const { node } = session;
  const display = (name: string, summary: string, lines: () => string[]): Command =>
    command(name, { summary, example: name }, () => session.print(lines()));
  const ofTrails = (name: string, summary: string, lines: typeof dumps): Command =>
    command(
      name,
      { summary, example: `${name} MAT`, syntax: { trails: anyAuditTrails(session) } },
      ({ trails }) => session.print(lines(node, trails)),
    );
  return [
    display('INFO TMF', 'Shows the settings of the audit trails, and the data volumes.', () => [
      ...trailSettings(node, allTrails(session)),
      '',
      ...dataVolumes(node),
    ]),
    display('STATUS TMF', 'Shows how much audit there is, and who needs it.', () =>
      summary(node, allTrails(session)),
    ),
    ofTrails('INFO AUDITTRAIL', 'Shows the settings of audit trails.', trailSettings),
    ofTrails('STATUS AUDITTRAIL', 'Lists audit files, and what each is kept for.', trailStatus),
    ...['INFO', 'STATUS'].flatMap((verb) => [
      display(`${verb} DATAVOLS`, 'Lists the volumes, and the audit trail of each.', () =>
        dataVolumes(node),
      ),
      display(`${verb} TRANSACTION`, 'Lists the open transactions.', () => transactions(node)),
      ofTrails(`${verb} DUMPS`, 'Lists the dumps of audit files.', dumps),
    ]),
  ];
}

const percentage = inert(integer('percentage', 50, 100));
const volumeList = bracketed(list(volumeName, /[$\\]/y));
const trailOptions = options({
  FILESIZE: integer('number of megabytes', 1, 2047),
  FILESPERVOLUME: integer('count', 1, 100_000),
  AUDITDUMP: meaning({ ON: true, OFF: false }),
  DUMPSKEPT: integer('count', 1, 1_000_000),
  ALTLOC: keywordOr(['NONE'], guardianName('subvolume', parseSubvolumeName)),
  ...{ ACTIVEVOLS: inert(volumeList), OVERFLOWVOLS: inert(volumeList) },
  ...{ RESTOREVOLS: inert(volumeList), OVERFLOWTHRESHOLD: percentage },
});

const trailChanges = ({ node }: Session): Syntax<Partial<AuditTrailSettings>> =>
  convert(trailOptions, ({ FILESIZE, FILESPERVOLUME, AUDITDUMP, DUMPSKEPT, ALTLOC }) => ({
    ...(FILESIZE && { fileSizeBytes: FILESIZE.value * MEGABYTE }),
    ...(FILESPERVOLUME && { filesKept: FILESPERVOLUME.value }),
    ...(AUDITDUMP && { isDumped: AUDITDUMP.value }),
    ...(DUMPSKEPT && { dumpsKept: DUMPSKEPT.value }),
    ...(ALTLOC && {
      alternateSubvolume: ALTLOC.value === 'NONE' ? undefined : node.local(ALTLOC.value),
    }),
  }));

function configurationCommands(session: Session): Command[] {
  const { node } = session;
  const assign = (volumes: readonly string[], trail: number): void => {
    const names = volumes.map((volume) => node.local(volume));
    node.files.audit.configuration.assign(names, trail);
    session.print(`Changes to ${names.join(', ')} now go to ${auditTrailName(trail)}.`);
  };
  return [
    command(
      'ADD AUDITTRAIL',
      {
        summary: 'Adds an auxiliary audit trail.',
        example: 'ADD AUDITTRAIL AUX01, FILESIZE 100, AUDITDUMP ON',
        syntax: { trail: auditTrail, changes: trailChanges(session) },
        writes: true,
      },
      ({ trail, changes }) => {
        node.files.audit.configuration.addTrail(trail, changes);
        session.print(`Added ${auditTrailName(trail)}.`);
      },
    ),
    command(
      'ALTER AUDITTRAIL',
      {
        summary: 'Changes the size of files, how many are kept, and whether they are dumped.',
        example: 'ALTER AUDITTRAIL MAT, FILESPERVOLUME 10',
        syntax: { trails: auditTrails(session), changes: trailChanges(session) },
        writes: true,
      },
      ({ trails, changes }) => {
        if (Object.keys(changes).length === 0) {
          throw new Fault('no-change', 'ALTER AUDITTRAIL names nothing to change', {
            remedy: 'Give FILESIZE, FILESPERVOLUME, AUDITDUMP, DUMPSKEPT or ALTLOC.',
          });
        }
        for (const trail of trails) {
          node.files.audit.configuration.alterTrail(trail, changes);
          session.print(`Altered ${auditTrailName(trail)}.`);
        }
      },
    ),
    command(
      'ADD DATAVOLS',
      {
        summary: 'Assigns volumes to an audit trail, which by default is the master.',
        example: 'ADD DATAVOLS ($DATA02, $DATA03), AUDITTRAIL AUX01',
        syntax: { volumes: volumeList, given: options({ AUDITTRAIL: auditTrail }) },
        writes: true,
      },
      ({ volumes, given }) => assign(volumes, given.AUDITTRAIL?.value ?? MASTER),
    ),
    command(
      'ALTER DATAVOLS',
      {
        summary: 'Moves volumes to another audit trail, from their next change on.',
        example: 'ALTER DATAVOLS $DATA02, AUDITTRAIL MAT',
        syntax: { volumes: volumeList, given: options({ AUDITTRAIL: required(auditTrail) }) },
        writes: true,
      },
      ({ volumes, given }) => assign(volumes, given.AUDITTRAIL.value),
    ),
  ];
}

function abortCommand(session: Session): Command {
  return command(
    'ABORT TRANSACTION',
    {
      summary: 'Backs out an open transaction. Its program gets error 97.',
      example: 'ABORT TRANSACTION 1207',
      syntax: { id: integer('transaction', 1), given: options({ '!': flag }) },
      writes: true,
    },
    ({ id, given }) => {
      const wasOpen = session.node.files.step((step) => {
        const entry = step.transactions.all().find((open) => open.id === id);
        if (entry?.isPrepared && !given['!']) {
          throw new Fault('in-doubt', `transaction ${id} may have committed on its home node`, {
            remedy: 'That node will end it. Only if it is lost for good, give the command with !.',
          });
        }
        if (entry) step.resume(id).abort();
        return !!entry || step.abandoned.some((ended) => ended.id === id);
      });
      if (wasOpen) return session.print(`Backed out transaction ${id}.`);
      throw new Fault('no-transaction', `transaction ${id} is not open`, {
        remedy: 'STATUS TRANSACTIONS lists those that are.',
      });
    },
  );
}
