// The messages of pgoutput, in version 1 of its protocol: whole transactions, in commit order.
import { patchedRow, presentIn } from '@trailgate/layouts';
import type { Origin } from '@trailgate/nsk-emulator';
import type {
  Edit,
  LogAddress,
  RecordDefinition,
  TransactionHeader,
} from '@trailgate/trail-format';
import type { SourceDatabase } from './database.ts';
import { loggedDefinition } from './definitions.ts';
import { lsnAt } from './lsn.ts';
import { protocolFault, readLoggedTable, Relation, type LoggedTable } from './relation.ts';

/** The prefix of the message that each commit of a Replicat begins with. */
const OWN_WRITES = 'trailgate';
/** 2000-01-01, which PostgreSQL counts time from. */
export const EPOCH_US = 946_684_800_000_000;

const code = (letter: string): number => letter.charCodeAt(0);
const [BEGIN, COMMIT, MESSAGE, ORIGIN] = [code('B'), code('C'), code('M'), code('O')];
const [RELATION, TYPE, TRUNCATE] = [code('R'), code('Y'), code('T')];
const [INSERT, UPDATE, DELETE] = [code('I'), code('U'), code('D')];
const [NEW_ROW, OLD_KEY] = [code('N'), code('K')];

/** Is told of the log, in order. */
export interface LogListener {
  begin(transaction: TransactionHeader): void;
  /** Comes before the transaction's changes, unless the application has made it. */
  madeBy(origin: Origin): void;
  /** Is asked before each change, which is passed over unless it is wanted. */
  wants(definition: RecordDefinition): boolean;
  change(definition: RecordDefinition, edit: Edit, logged: LogAddress): void;
  truncate(definition: RecordDefinition, logged: LogAddress): void;
  commit(end: LogAddress): void;
  /** Every commit before this place has been told of. */
  reach(place: LogAddress): void;
}

export class LogDecoder {
  private readonly relations = new Map<number, Relation>();
  /** The server describes a table again after each VACUUM, and maps are compiled by definition. */
  private readonly byDescription = new Map<string, Relation>();

  constructor(private readonly database: SourceDatabase) {}

  /** Decodes the message from `start` to `end`. If it gives a promise, the next must wait for that. */
  decode(
    bytes: Buffer,
    start: number,
    end: number,
    logged: LogAddress,
    listener: LogListener,
  ): Promise<void> | void {
    const type = bytes[start];
    const at = start + 1;
    switch (type) {
      case INSERT:
      case UPDATE:
      case DELETE: {
        const relation = this.relationAt(bytes, at);
        if (!listener.wants(relation.definition)) return;
        return listener.change(
          relation.definition,
          editOf(type, relation, bytes, at + 4, end),
          logged,
        );
      }
      case BEGIN:
        return listener.begin({
          commit: lsnAt(bytes, at),
          committedAtUs:
            bytes.readInt32BE(at + 8) * 2 ** 32 + bytes.readUInt32BE(at + 12) + EPOCH_US,
          id: bytes.readUInt32BE(at + 16),
        });
      case COMMIT:
        return listener.commit(lsnAt(bytes, at + 9));
      case TRUNCATE:
        for (let oidAt = at + 5; oidAt < end; oidAt += 4) {
          listener.truncate(this.relationAt(bytes, oidAt).definition, logged);
        }
        return;
      case MESSAGE: {
        const isTransactional = bytes[at] === 1;
        const prefix = bytes.toString('utf8', at + 9, bytes.indexOf(0, at + 9));
        return isTransactional && prefix === OWN_WRITES ? listener.madeBy('replicat') : undefined;
      }
      case RELATION:
        return this.learn(readLoggedTable(bytes, at));
      case TYPE:
      case ORIGIN:
        return;
      default:
        throw protocolFault(`a message of type ${type}`);
    }
  }

  private async learn(table: LoggedTable): Promise<void> {
    const definition = await this.database.ask((connection) =>
      loggedDefinition(connection, table, table.columns),
    );
    const description = JSON.stringify(definition);
    const relation = this.byDescription.get(description) ?? new Relation(definition);
    this.byDescription.set(description, relation);
    this.relations.set(table.oid, relation);
  }

  private relationAt(bytes: Buffer, at: number): Relation {
    const relation = this.relations.get(bytes.readUInt32BE(at));
    if (!relation) throw protocolFault('a change to a table that it has not described');
    return relation;
  }
}

/** `at` is where the letter before the first tuple stands. */
function editOf(type: number, relation: Relation, bytes: Buffer, at: number, end: number): Edit {
  const { layout } = relation;
  let before: Buffer | undefined;
  if (type === UPDATE && bytes[at] !== NEW_ROW) {
    const oldEnd = relation.endOfTuple(bytes, at + 1);
    before = relation.rowOf(bytes, at + 1, oldEnd, bytes[at] === OLD_KEY);
    at = oldEnd;
  }
  let image = relation.rowOf(bytes, at + 1, end, bytes[at] === OLD_KEY);
  // A TOAST value that an update leaves alone is not in the new row, but may be in the old.
  if (relation.isPartial && before) image = patchedRow(layout, before, image);
  const present = relation.isPartial ? presentIn(layout, image) : undefined;
  const op = type === INSERT ? 'insert' : type === UPDATE ? 'update' : 'delete';
  return { op, image, before, present };
}
