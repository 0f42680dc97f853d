import type { FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { VERSION } from '../program.ts';
import { everyGroup, type Companion } from '../registry/companions.ts';
import { titleOf, type Group } from '../registry/group.ts';
import type { Journal } from './journal.ts';
import { STANDARD_OUTPUT } from './one-time-run.ts';
import { ReportFile } from './report-file.ts';

/** Ages the group's report, and starts a new one. A one-time run reports on standard output. */
export function startReport(
  node: Node,
  group: Group | Companion,
  journal: Journal,
  isOneTime = false,
): void {
  const inUse = (): FileName[] => everyGroup(node).map(({ reportFile }) => reportFile);
  const report = isOneTime ? STANDARD_OUTPUT : new ReportFile(node, group.reportFile, inUse);
  journal.reportTo(report, [`Trailgate ${VERSION}: ${titleOf(group)} on ${node.name}`, '']);
}
