import { hash } from 'node:crypto';

export const NOTE_BYTES = 979;
/** Every transaction updates it last, as an application would a branch's total. */
const TOTAL = 0;
const USUAL_ROWS = 200;
/** Over a megabyte, so that it is sent, stored and resumed in parts. */
const LARGE_ROWS = 1300;
/** Evenly, since a store is as large as its largest backlog, and chance would keep raising that. */
const LARGE_EVERY_WRITES = 1500;

const weightOf = ({ id, amount, note }) =>
  hash('md5', `${id} ${amount} ${note}`, 'buffer').readUIntBE(0, 5);

/** A number that tells one state of the rows from another, in whatever order they come. */
export const digestOf = (rows) => rows.reduce((sum, row) => sum + weightOf(row), 0);

/** Makes up an application's work, and remembers what its rows are after each commit. */
export class Model {
  /** The digest of the rows after each commit, from none on. */
  digests = [0];
  /** Every id that was inserted, in commit order, and how many there were after each commit. */
  inserted = [];
  insertCounts = [0];
  backedOut = 0;
  #rows = new Map();
  #open = [];
  #serial = 0;
  #writesToLarge;

  /** Without `isAudited` there are no transactions, and each write is a commit. */
  constructor(dice, { isAudited = true, largeRows = LARGE_ROWS } = {}) {
    this.largeRows = largeRows;
    this.#writesToLarge = dice.below(LARGE_EVERY_WRITES);
    this.dice = dice;
    this.isAudited = isAudited;
  }

  get commits() {
    return this.digests.length - 1;
  }

  /** Has the next transaction that writes be a large one. */
  surge() {
    this.#writesToLarge = 0;
  }

  /** The steps that begin, further or end one of several interleaved transactions. */
  next() {
    const { dice } = this;
    if (!this.isAudited) return this.#loneWrites();
    const transaction = this.#open[dice.below(4)];
    if (!transaction) return [this.#begin()];
    if (!dice.oneIn(3)) return this.#writes(transaction);
    this.#open.splice(this.#open.indexOf(transaction), 1);
    const { txn } = transaction;
    if (dice.oneIn(5)) {
      this.backedOut++;
      return [{ op: 'abort', txn }];
    }
    const total = this.#rows.has(TOTAL)
      ? this.#update(transaction, TOTAL)
      : this.#insert(transaction, TOTAL);
    this.#commit(transaction);
    return [total, { op: 'commit', txn }];
  }

  /** Goes on from `rows`, those of an earlier commit. What came after it never happened. */
  resume(commits, rows) {
    this.digests.length = this.insertCounts.length = commits + 1;
    this.inserted.length = this.insertCounts[commits];
    this.#rows = new Map(rows.map((row) => [row.id, row]));
    this.#open = [];
  }

  /** Takes over the past of another model, for `resume` to go back into. */
  branchFrom(other) {
    this.digests = [...other.digests];
    this.insertCounts = [...other.insertCounts];
    this.#serial = other.#serial;
  }

  #begin() {
    const txn = `t${++this.#serial}`;
    this.#open.push({ txn, writes: new Map(), inserted: [] });
    return { op: 'begin', txn };
  }

  #loneWrites() {
    const transaction = { writes: new Map(), inserted: [] };
    const steps = this.#writes(transaction, { isSmall: true });
    this.#commit(transaction);
    return steps;
  }

  #writes(transaction, { isSmall = false } = {}) {
    const { dice } = this;
    const isLocked = (id) => id === TOTAL || this.#open.some(({ writes }) => writes.has(id));
    const free = [...this.#rows.keys()].filter((id) => !isLocked(id));
    if (!isSmall && free.length > 3 * USUAL_ROWS) {
      return free.slice(USUAL_ROWS).map((id) => this.#delete(transaction, id));
    }
    if (!isSmall && this.#writesToLarge-- <= 0) {
      this.#writesToLarge = LARGE_EVERY_WRITES;
      return Array.from({ length: this.largeRows }, () => this.#insert(transaction));
    }
    if (dice.below(2 * USUAL_ROWS) >= free.length) return [this.#insert(transaction)];
    const id = dice.pick(free);
    return [dice.oneIn(2) ? this.#update(transaction, id) : this.#delete(transaction, id)];
  }

  #insert({ txn, writes, inserted }, id = ++this.#serial) {
    const note = `n${id}.`.repeat(this.dice.below(NOTE_BYTES / 12));
    const row = { id, amount: this.dice.below(1e9), note };
    writes.set(id, row);
    inserted.push(id);
    return { op: 'insert', txn, row };
  }

  #update({ txn, writes }, id) {
    const row = { ...this.#rows.get(id), amount: ++this.#serial };
    writes.set(id, row);
    return { op: 'update', txn, row };
  }

  #delete({ txn, writes }, id) {
    writes.set(id, undefined);
    return { op: 'delete', txn, row: { id } };
  }

  #commit({ writes, inserted }) {
    let digest = this.digests.at(-1);
    for (const [id, row] of writes) {
      if (this.#rows.has(id)) digest -= weightOf(this.#rows.get(id));
      if (row) digest += weightOf(row);
      if (row) this.#rows.set(id, row);
      else this.#rows.delete(id);
    }
    this.digests.push(digest);
    this.insertCounts.push(this.inserted.push(...inserted));
  }
}
