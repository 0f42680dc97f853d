import { Fault } from '@trailgate/diagnostics';
import { parseFileName } from '@trailgate/layouts';
import { FileError } from '../files/file-error.ts';
import { Node } from '../node.ts';
import type { Connection, ConnectOptions, GuardianFile, Transaction } from './index.ts';
import { OpenFile } from './open-file.ts';
import { checkOptions } from './options.ts';
import { Session } from './session.ts';

export class NodeConnection implements Connection {
  private readonly session: Session;

  constructor(options: ConnectOptions) {
    checkOptions('connect', options, ['home', 'lockTimeoutMs']);
    const home = options.home ?? process.env.TRAILGATE_HOME;
    if (!home) {
      const remedy = 'Call connect({ home }), or set TRAILGATE_HOME.';
      throw new Fault('no-node', 'no node is named', { remedy });
    }
    this.session = new Session(new Node(home, ['files']), options.lockTimeoutMs);
  }

  // These three take no options yet, and refuse any, so that one can be added and change no caller.
  async open<V extends object>(name: string, options: unknown = {}): Promise<GuardianFile<V>> {
    checkOptions('open', options, []);
    return this.session.look(({ catalog }) => {
      const fileName = parseFileName(String(name));
      const file = this.session.opens.open(fileName, () => {
        const found = catalog.get(fileName);
        if (found.sql) throw new FileError(2, found.name, 'It is an SQL table: use nsk sqlci.');
        return found;
      });
      return new OpenFile<V>(this.session, file);
    });
  }

  async begin(options: unknown = {}): Promise<Transaction> {
    checkOptions('begin', options, []);
    return this.session.begin();
  }

  async transact<T>(
    work: (transaction: Transaction) => Promise<T>,
    options: unknown = {},
  ): Promise<T> {
    checkOptions('transact', options, []);
    const transaction = await this.begin();
    try {
      const result = await work(transaction);
      await this.session.endUnlessCommitted(transaction);
      return result;
    } finally {
      await transaction.abort();
    }
  }

  close(): Promise<void> {
    return this.session.close();
  }
}
