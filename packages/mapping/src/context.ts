import type { ByteRange, FileName, Layout, SubvolumeName } from '@trailgate/layouts';
import type { FileHeader, OracleHeader } from '@trailgate/trail-format';
import type { QueryShape, QueryText } from './queries/query.ts';

export interface Clock {
  nowUs(): number;
  /** How far local time is ahead of UTC at that moment. */
  utcOffsetMs(unixMs: number): number;
}

export interface TrailFile extends FileHeader {
  readonly name: string;
  readonly version: number;
  readonly createdAtUs: number;
}

/** What functions can learn about the process that they run in. */
export interface Environment {
  readonly clock: Clock;
  /** Nothing outside a group. */
  readonly groupName: string | undefined;
  readonly hostName: string;
  readonly userName: string;
  /** How far `clock` is ahead of the one that timed the commits, if that is known. */
  readonly aheadOfSourceUs?: () => number;
  /** A file of the trail that the changes come from, if they come from one. */
  readonly trailFile?: (seqno: number) => TrailFile | OracleHeader;
}

export interface KeyedLayout {
  readonly layout: Layout;
  readonly key?: ByteRange | undefined;
}

/** All that mapping needs from the world. Its look-ups throw a Fault for a wrong name. */
export interface MappingContext extends Environment {
  /** Nothing if there are no dictionaries to look in, as in a check with no node. */
  definition(dictionary: SubvolumeName | undefined, name: string): KeyedLayout | undefined;
  /** The layout that a definitions file gives for a source, if it has one. */
  sourceLayout(definitionsFile: FileName, source: FileName): Layout | undefined;
  /** Throws a Fault for a query that cannot run. Absent if there is no database to ask. */
  describeQuery?(query: QueryText): QueryShape;
  /** Adds lines to the report, if there is one. */
  print?(lines: readonly string[]): void;
  warn(event: number | undefined, message: string): void;
}
