import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createNode, Node } from '@trailgate/nsk-emulator';

/** A node that lasts as long as the test, open for writing. */
export async function scratchNode(t, name = '\\NY') {
  const home = mkdtempSync(join(tmpdir(), 'trailgate-test-'));
  await createNode(home, { name, port: 7809 });
  const node = new Node(home, ['control', 'files', 'trails']);
  t.teardown(async () => {
    await node.close();
    rmSync(home, { recursive: true });
  });
  return node;
}
