import type { FileEvent, Node } from '@trailgate/nsk-emulator';
import { alteredAttributes, fileOperationOf } from '@trailgate/runtime';
import type { FileOperation, LogAddress } from '@trailgate/trail-format';
import type { AuditOptions } from './options.ts';

/** The operation that the audit tells of. Nothing, if AUDSERVPARAM leaves it out. */
export function operationOf(
  node: Node,
  event: FileEvent,
  logged: LogAddress,
  { excludedCodes, takesPurgeData, takesPartitionChanges }: AuditOptions,
): FileOperation | undefined {
  const operation = fileOperationOf(node, event, logged);
  const { op, definition, after } = operation;
  if ([definition, after].every(({ code = 0 }) => excludedCodes.has(code))) return undefined;
  if (op === 'purgedata' && !takesPurgeData) return undefined;
  const isRepartition = op === 'alter' && alteredAttributes(operation).join() === 'partitions';
  return isRepartition && !takesPartitionChanges ? undefined : operation;
}
