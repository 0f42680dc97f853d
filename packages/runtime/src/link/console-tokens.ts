// The tokens that open Manager's console. None is stored, and none gives away the key it comes from.
import { createHmac, timingSafeEqual } from 'node:crypto';
import type { Node } from '@trailgate/nsk-emulator';
import { SUPER_USER, UserKeys } from './user-keys.ts';

const PROOF_BYTES = 20;

/** `OPS.ALICE.9f2c…`. It lasts as long as the user's key, and a user with no key has none. */
export function consoleTokenOf(node: Node, user: string): string | undefined {
  const key = user === SUPER_USER ? node.secret : new UserKeys(node).keyOf(user);
  if (!key) return undefined;
  // With the node's id, since nodes share their secret.
  const proof = createHmac('sha256', key).update(`console ${node.id} ${user}`).digest();
  return `${user}.${proof.toString('hex', 0, PROOF_BYTES)}`;
}

export function userOfConsoleToken(node: Node, token: string): string | undefined {
  const user = token.slice(0, token.lastIndexOf('.'));
  const [shown, right] = [Buffer.from(token), Buffer.from(consoleTokenOf(node, user) ?? '')];
  const isRight = right.length > 0 && shown.length === right.length;
  return isRight && timingSafeEqual(shown, right) ? user : undefined;
}
