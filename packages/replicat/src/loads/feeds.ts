import { nodeOf } from '@trailgate/layouts';
import type { FileDefinition } from '@trailgate/nsk-emulator';
import type { Group } from '@trailgate/runtime';
import {
  compareAddresses,
  LOAD_TRANSACTION_ID,
  type LogAddress,
  type TransactionHeader,
} from '@trailgate/trail-format';
import type { Route } from '../route.ts';
import type { Feed, TargetWork } from '../target.ts';

/** One source file's way into one target file, during one commit. */
export class OpenFeed {
  load: Feed['load'];
  /** The latest commit that has come this way, a load's aside. */
  latest: LogAddress | undefined;

  constructor(
    readonly file: FileDefinition,
    readonly source: string,
    readonly stored: Feed | undefined,
  ) {
    this.load = stored?.load;
  }

  /** Whether the target was loaded with what the transaction did. */
  private holds({ commit, committedAtUs }: TransactionHeader): boolean {
    const { load } = this;
    // The time tells the audit of the load from one that has since begun anew, or been rewound.
    return (
      !!load && compareAddresses(commit, load.commit) < 0 && committedAtUs <= load.committedAtUs
    );
  }

  /** Whether a change of the transaction is to be applied. */
  admits(transaction: TransactionHeader): boolean {
    if (this.holds(transaction)) return false;
    if (transaction.id !== LOAD_TRANSACTION_ID) this.latest = transaction.commit;
    return true;
  }
}

/** The feeds that one commit uses. They are stored with its records, which is how a load hands over. */
export class Feeds {
  private readonly byRoute = new Map<Route, OpenFeed>();
  private readonly byName = new Map<string, OpenFeed>();

  constructor(
    private readonly target: TargetWork,
    private readonly group: Group,
  ) {}

  known(route: Route): OpenFeed | undefined {
    return this.byRoute.get(route);
  }

  async openFor(route: Route, source: string): Promise<OpenFeed> {
    const feed = await this.open(route.file, source);
    this.byRoute.set(route, feed);
    return feed;
  }

  async open(file: FileDefinition, source: string): Promise<OpenFeed> {
    const name = `${nodeOf(file.name) ?? ''} ${file.fileId} ${source}`;
    const feed =
      this.byName.get(name) ?? new OpenFeed(file, source, await this.target.feedOf(file, source));
    this.byName.set(name, feed);
    return feed;
  }

  async save(): Promise<void> {
    const { name, incarnation, isOneTime } = this.group;
    for (const { file, source, stored, load, latest } of this.byName.values()) {
      const own = latest && !isOneTime && { [name]: { incarnation, commit: latest } };
      if (own || load !== stored?.load)
        await this.target.setFeed(file, source, { load, reached: { ...stored?.reached, ...own } });
    }
  }
}
