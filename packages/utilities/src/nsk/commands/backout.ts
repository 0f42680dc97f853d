import { Node } from '@trailgate/nsk-emulator';
import { Branches, counted, homeOf } from '@trailgate/runtime';
import type { NskCommand } from '../command.ts';

export const backoutCommand: NskCommand = (nsk) =>
  nsk.command(
    'backout',
    'Back out the transactions of processes that have died',
    (command) =>
      command
        .epilogue('Every writer does this before it writes, and Manager does it if none comes.')
        .epilogue('It also tells other nodes how the network transactions of such processes ended.')
        .example('$0 backout --home ny', ''),
    async (flags) => {
      const node = new Node(homeOf(flags), ['files']);
      const count = node.files.step((step) => step.abandoned.length);
      console.log(`Backed out ${counted(count, 'transaction')}.`);
      const branches = new Branches(node);
      const settling = node.files.network.orphans().map(async (entry) => {
        await branches.settle(entry);
        const outcome = entry.committedOn ? 'committed' : 'was backed out';
        console.log(`Told ${entry.branches.join(', ')} that ${entry.networkId} ${outcome}.`);
      });
      await Promise.allSettled(settling);
      branches.close();
      await Promise.all(settling);
    },
  );
