// gg-console: serves HTTPPORT for as long as the Manager that started it lives.
import { once } from 'node:events';
import { Node } from '@trailgate/nsk-emulator';
import {
  asFault,
  HOME_OPTION,
  homeOf,
  Journal,
  runProgram,
  UsageFault,
  type Address,
} from '@trailgate/runtime';
import { Desk } from './desk.ts';
import type { Greeting } from './keeper.ts';
import { listenForNeighbours, Neighbours } from './neighbours.ts';
import { Sampler } from './sampler.ts';
import { serveHttp } from './server.ts';

async function open(node: Node, address: Address): Promise<Greeting> {
  try {
    const journal = new Journal(node, 'CONSOLE');
    const sampler = new Sampler(node, journal);
    const desk = new Desk(node, journal, sampler);
    await serveHttp(address, { node, journal, sampler, desk, neighbours: new Neighbours(node) });
    sampler.start();
    return { relay: await listenForNeighbours(node, desk, journal) };
  } catch (error) {
    const fault = asFault(error);
    if (!fault) throw error;
    return { code: fault.code, problem: fault.problem, details: fault.details };
  }
}

await runProgram('gg-console', async (commandLine) => {
  const { host, port, ...flags } = await commandLine
    .option('home', HOME_OPTION)
    .option('host', { type: 'string' })
    .option('port', { type: 'number' })
    .parseAsync();
  if (!process.send || !host || !port) {
    throw new UsageFault('only Manager starts this program', 'Give HTTPPORT in MGRPARM.');
  }
  const greeting = await open(new Node(homeOf(flags), ['control']), { host, port });
  await new Promise((resolve) => process.send?.(greeting, undefined, {}, resolve));
  if ('relay' in greeting && process.connected) await once(process, 'disconnect');
});
