// What a request for a load means for each file.
import { matchesFile, type FileName } from '@trailgate/layouts';
import type { LoadRequest } from '@trailgate/runtime';
import { compareAddresses, type RecordDefinition } from '@trailgate/trail-format';
import type { Capture } from '../source.ts';

/** What has been added to `sent`. A target that keeps a history would take that a second time. */
export function remainderOf(request: LoadRequest, sent: LoadRequest | undefined): LoadRequest {
  if (!sent) return request;
  return {
    id: request.id,
    files: request.files.slice(sent.files.length),
    held: request.held.slice(sent.held.length),
    found: request.found?.slice(sent.found?.length),
  };
}

export function isUnasked({ files, found = [] }: LoadRequest, { name }: RecordDefinition): boolean {
  const findings = found.filter((each) => each.name === name);
  const mentions = files.filter((each) => matchesFile(each, name as FileName));
  return findings.length > 0 && findings.length === mentions.length;
}

/** Without the changes that a target could not apply before the load. */
export function withoutHeld({ held, found = [] }: LoadRequest, capture: Capture): Capture {
  if (held.length + found.length === 0) return capture;
  const pieces = capture.pieces.map((piece) => {
    const { commit } = piece.transaction;
    const published = found.filter(({ since }) => compareAddresses(commit, since) >= 0);
    const isHeld = (name: FileName): boolean =>
      held.some((files) => matchesFile(files, name)) ||
      published.some((each) => each.name === name);
    const changes = piece.changes.filter(({ definition }) => !isHeld(definition.name as FileName));
    return { ...piece, changes };
  });
  return { ...capture, pieces };
}
