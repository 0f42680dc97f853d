// LOGON, and the passwords that ENCRYPT PASSWORD makes for it.
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { Fault, placed } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import type { Statement } from '@trailgate/params';
import { namedKey } from './link/enckeys.ts';
import { BAD_PARAMETER_EVENT } from './parameter-files.ts';

const CIPHER = 'aes-256-gcm';
const [KEY_BYTES, NONCE_BYTES, TAG_BYTES] = [32, 12, 16];
/** Passwords are padded to a multiple of this, so that the text does not tell their length. */
const PADDING_BYTES = 16;
/** What an encrypted password starts with. It names this form, so that there can be another. */
const MARK = 'TG1';
const ENCRYPTED = new RegExp(`^${MARK}((?:[\\da-f]{2}){${NONCE_BYTES + TAG_BYTES},})$`, 'i');

export interface Logon {
  /** In the letter case that it was written in. */
  readonly user: string;
  /** In the clear. */
  readonly password: string | undefined;
}

/** Who a group's parameters log on as, if they have a LOGON. */
export function logonOf(node: Node, statements: readonly Statement[]): Logon | undefined {
  const logon = statements.findLast((each) => each.name === 'LOGON');
  if (!logon) return undefined;
  const { PASSWORD, ENCRYPTKEY } = logon.options;
  try {
    if (ENCRYPTKEY) {
      return { user: logon.user, password: decrypt(node, PASSWORD?.value ?? '', ENCRYPTKEY.value) };
    }
    if (!ENCRYPTED.test(PASSWORD?.value ?? ''))
      return { user: logon.user, password: PASSWORD?.value };
    throw refusal('this password is encrypted', 'Add ENCRYPTKEY DEFAULT, or the name of its key.');
  } catch (error) {
    throw placed(error, logon.place);
  }
}

/** @param keyName a key of ENCKEYS, or DEFAULT for the node's secret */
export function encryptPassword(node: Node, password: string, keyName: string): string {
  const clear = Buffer.from(password);
  const padded = Buffer.concat([clear], Math.ceil(clear.length / PADDING_BYTES) * PADDING_BYTES);
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, keyOf(node, keyName), nonce);
  const secret = [cipher.update(padded), cipher.final()];
  return (
    MARK +
    Buffer.concat([nonce, cipher.getAuthTag(), ...secret])
      .toString('hex')
      .toUpperCase()
  );
}

function decrypt(node: Node, encrypted: string, keyName: string): string {
  const again = `Give what ENCRYPT PASSWORD <password> ENCRYPTKEY ${keyName} prints on ${node.name}.`;
  const hex = ENCRYPTED.exec(encrypted)?.[1];
  if (!hex) throw refusal('ENCRYPTKEY needs a PASSWORD that Trailgate has encrypted', again);
  const bytes = Buffer.from(hex, 'hex');
  const decipher = createDecipheriv(CIPHER, keyOf(node, keyName), bytes.subarray(0, NONCE_BYTES));
  decipher.setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
  const padded = decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES));
  try {
    decipher.final();
  } catch {
    throw refusal('this password was encrypted under another key, or has been altered', again);
  }
  return padded.toString().replace(/\0+$/, '');
}

function keyOf(node: Node, keyName: string): Buffer {
  if (keyName !== 'DEFAULT') return namedKey(node, keyName, 'password');
  return Buffer.from(hkdfSync('sha256', node.secret, 'trailgate', 'password', KEY_BYTES));
}

function refusal(problem: string, remedy: string): Fault {
  return new Fault('bad-password', problem, { remedy, event: BAD_PARAMETER_EVENT });
}
