// Operations and their refusals, as they pass between a Replicat and the node that it writes to.
import { Fault } from '@trailgate/diagnostics';
import { withoutNode, type NodeName } from '@trailgate/layouts';
import {
  FileError,
  RecordLocked,
  type FileDefinition,
  type GuardianError,
} from '@trailgate/nsk-emulator';
import type { Reply, Request } from '../link/messages.ts';
import type { Destination, Finder, TargetOperation } from './operation.ts';

type Operations = Omit<Request<'part-apply'>, 'networkId'>;
export type FileReference = Request<'part-first'>['file'];
export type Refusal = NonNullable<Reply<'part-apply'>['refusal']>;

export function referenceTo({ name, definitionId }: FileDefinition): FileReference {
  return { name: withoutNode(name), definitionId };
}

export function encodeOperations(operations: readonly TargetOperation[]): Operations {
  const routes = [...new Set(operations.map(({ route }) => route))];
  return {
    routes: routes.map(({ file, finder }) => ({
      file: referenceTo(file),
      finder: JSON.stringify(finder),
    })),
    operations: operations.map(({ route, edit, change }) => {
      const { op, image, before, present, syskey } = edit;
      return {
        ...{ op, image, before, syskey },
        route: routes.indexOf(route),
        present: present && [...present],
        change: {
          present: change?.present && [...change.present],
          hasSameBefore: before === change?.before,
        },
      };
    }),
  };
}

export function decodeOperations(
  encoded: Operations,
  open: (file: FileReference) => FileDefinition,
): TargetOperation[] {
  const routes = encoded.routes.map(({ file, finder }): Destination => {
    return { file: open(file), finder: JSON.parse(finder) as Finder };
  });
  return encoded.operations.map(({ route: number, change, ...edit }) => {
    const route = routes[number];
    if (!route) throw new Fault('bad-message', 'an operation on the link has no route');
    const before = change.hasSameBefore ? edit.before : undefined;
    return { route, edit, change: { ...edit, before, present: change.present } };
  });
}

export function encodeRefusal(fault: Fault): Refusal {
  const { code, placedProblem: problem, details } = fault;
  return {
    ...{ code, problem, remedy: details.remedy, event: details.event },
    file: fault instanceof FileError ? { error: fault.error, subject: fault.subject } : undefined,
    lock: fault instanceof RecordLocked ? fault.lock : undefined,
  };
}

/** @param node where it happened, if that is not here */
export function decodeRefusal(refusal: Refusal, node: NodeName | undefined): Fault {
  const { code, problem, remedy, event, file, lock } = refusal;
  if (!file) return new Fault(code, node ? `${node}: ${problem}` : problem, { remedy, event });
  const subject = node ? `${node}.${file.subject}` : file.subject;
  if (lock) return new RecordLocked(subject, lock);
  return new FileError(file.error as GuardianError, subject, remedy);
}
