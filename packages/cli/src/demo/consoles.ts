import { appendFileSync } from 'node:fs';
import { parseFileName } from '@trailgate/layouts';
import { LOOPBACK } from '@trailgate/runtime';
import { freePort, type SandboxNode } from '../sandbox.ts';

/** Gives each node a console that shows the other too, and gives the address of that of \NY. */
export async function openConsoles({ ny, la }: Record<'ny' | 'la', SandboxNode>): Promise<string> {
  for (const [{ node, ggsci }, other] of [
    [ny, la],
    [la, ny],
  ] as const) {
    const add = (file: string, line: string): void =>
      appendFileSync(node.textPath(parseFileName(file)), `${line}\n`);
    add('GLOBALS', `HOST ${other.node.name}, ADDRESS ${LOOPBACK}, MGRPORT ${other.port}`);
    add('MGRPARM', `HTTPPORT ${await freePort()}`);
    await ggsci.obey('REFRESH MANAGER');
  }
  const [info] = await ny.ggsci.obey('INFO CONSOLE');
  return (info?.data as { url: string }).url;
}
