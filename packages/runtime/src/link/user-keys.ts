// Keys that each prove one user to this node's Manager, and open nothing else.
import { hkdfSync, randomBytes } from 'node:crypto';
import { Fault } from '@trailgate/diagnostics';
import { readSecret, type Collection, type Node } from '@trailgate/nsk-emulator';
import { USER_NAME } from './command-messages.ts';
import type { Credential, UserKey } from './tls.ts';

/** Whoever shows the node's secret. */
export const SUPER_USER = 'SUPER.SUPER';

const KEY_BYTES = 32;
const KEY_FILE_MARK = 'trailgate-user';

interface IssuedKey {
  readonly user: string;
  /** The key comes from this and the node's secret, so the store alone gives none away. */
  readonly salt: string;
  readonly issuedAtMs: number;
}

export class UserKeys {
  private readonly issued: Collection<IssuedKey>;

  constructor(private readonly node: Node) {
    this.issued = node.control.documents.collection('user-key');
  }

  all(): Pick<IssuedKey, 'user' | 'issuedAtMs'>[] {
    this.node.control.refresh();
    return this.issued.all().map(({ user, issuedAtMs }) => ({ user, issuedAtMs }));
  }

  keyOf(user: string): Buffer | undefined {
    this.node.control.refresh();
    const issued = USER_NAME.test(user) ? this.issued.get(user) : undefined;
    return issued && this.derived(issued);
  }

  /** A new key, in place of any that the user had. It counts only once `deliver` has returned. */
  issue(user: string, deliver: (keyFile: string) => void): void {
    const issued = { user, salt: randomBytes(KEY_BYTES).toString('hex'), issuedAtMs: Date.now() };
    deliver(`${KEY_FILE_MARK} ${user} ${this.derived(issued).toString('hex')}\n`);
    this.node.control.write(() => this.issued.put(user, issued));
  }

  revoke(user: string): void {
    this.node.control.write(() => {
      if (this.issued.get(user)) return this.issued.remove(user);
      throw new Fault('no-key', `${user} has no key on ${this.node.name}`, {
        remedy: 'trailgate key list shows who has.',
      });
    });
  }

  private derived({ user, salt }: IssuedKey): Buffer {
    return Buffer.from(hkdfSync('sha256', this.node.secret, salt, `user ${user}`, KEY_BYTES));
  }
}

export function parseUserName(text: string): string {
  const user = text.toUpperCase();
  if (!USER_NAME.test(user)) {
    throw new Fault('bad-name', `${text} is not a user's name`, {
      remedy: 'Write GROUP.USER, as in OPS.ALICE, each part a letter and then letters or digits.',
    });
  }
  if (user !== SUPER_USER) return user;
  throw new Fault('bad-name', `the key of ${SUPER_USER} is the node's secret`, {
    remedy: 'Name another user.',
  });
}

/** A file that holds a node's secret, or a user's key. */
export function readCredential(path: string): Credential {
  const text = readSecret(path);
  const [mark, user = '', hex = ''] = text.split(/\s+/);
  if (mark !== KEY_FILE_MARK) return text;
  const key: UserKey = { user, key: Buffer.from(hex, 'hex') };
  if (USER_NAME.test(user) && key.key.length === KEY_BYTES) return key;
  throw new Fault('bad-key', `the key in ${path} is damaged`, {
    remedy: 'Copy it again, or have another made with trailgate key issue.',
  });
}
