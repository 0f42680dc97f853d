import { MANAGER_PARAMETERS, type Node } from '@trailgate/nsk-emulator';
import {
  loadParameters,
  readGlobals,
  type Journal,
  type ManagerPlacement,
  type ManagerTerms,
} from '@trailgate/runtime';

/** The parameters of GLOBALS that bear on Manager's duties. */
const FROM_GLOBALS: readonly string[] = [
  'MAXABENDRESTARTS',
  'IGNORETMFDUMPS',
  'TMFDUMPAGE',
  'TMFDUMPTABLEENTRIES',
  'LOGFILESBEHIND',
  'LOGFILESBEHINDINFO',
];

/** Reads GLOBALS, and MGRPARM into the report. Throws all that is wrong with them. */
export function readTerms(node: Node, journal: Journal, placement: ManagerPlacement): ManagerTerms {
  const own = loadParameters(node, MANAGER_PARAMETERS, 'manager', journal);
  const shared = readGlobals(node).statements.filter(({ name }) => FROM_GLOBALS.includes(name));
  return { statements: [...shared, ...own], placement };
}

type Given = ManagerTerms['statements'][number];
const isAboutListening = ({ name }: Given): boolean =>
  ['PORT', 'IPINTERFACE', 'TCPIPPROCESSNAME'].includes(name);

/** Manager listens where it began to, and so must a standby that takes over. */
export function withAddressOf(earlier: ManagerTerms, latest: ManagerTerms): ManagerTerms {
  const statements = [
    ...latest.statements.filter((each) => !isAboutListening(each)),
    ...earlier.statements.filter(isAboutListening),
  ];
  return { ...latest, statements };
}
