// LOGGGS: the events of all the programs of a node, in the order in which they were raised.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Node } from '@trailgate/nsk-emulator';
import * as v from 'valibot';
import { filesOfLog } from './json-log.ts';

const LEVELS = { 30: 'INFO', 40: 'WARNING', 50: 'ERROR' } as const;

const LINE = v.object({
  level: v.picklist([30, 40, 50]),
  time: v.pipe(v.string(), v.isoTimestamp()),
  name: v.string(),
  pid: v.number(),
  event: v.optional(v.number()),
  msg: v.string(),
});

export interface LoggedEvent {
  readonly atMs: number;
  readonly level: (typeof LEVELS)[keyof typeof LEVELS];
  readonly event: number | null;
  /** `EXTRACT EXTCARD`, `MANAGER` or `GGSCI`. */
  readonly source: string;
  readonly pid: number;
  readonly message: string;
}

export function eventLogPath(node: Node): string {
  return join(node.logFolder, 'LOGGGS');
}

/** A file is read only once the caller has got as far as it. */
export function* loggedEvents(node: Node, order: 'ASC' | 'DESC'): Generator<LoggedEvent> {
  const paths = filesOfLog(eventLogPath(node));
  for (const path of order === 'ASC' ? paths.reverse() : paths) {
    const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n') : [];
    for (const line of order === 'ASC' ? lines : lines.reverse()) {
      const event = eventIn(line);
      if (event) yield event;
    }
  }
}

function eventIn(line: string): LoggedEvent | undefined {
  try {
    const { level, time, name, pid, event = null, msg } = v.parse(LINE, JSON.parse(line));
    return { atMs: Date.parse(time), level: LEVELS[level], event, source: name, pid, message: msg };
  } catch {
    // A full disk or a loss of power can leave part of a line.
    return undefined;
  }
}
