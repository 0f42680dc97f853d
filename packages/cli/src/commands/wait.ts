import { Node } from '@trailgate/nsk-emulator';
import { HOME_OPTION, homeOf } from '@trailgate/runtime';
import { timeoutOption, type TrailgateCommand } from '../command.ts';
import { waitForDelivery } from '../delivery.ts';

export const waitCommand: TrailgateCommand = (trailgate) =>
  trailgate.command(
    'wait',
    'Return once the running groups have delivered all that is committed by now',
    (command) =>
      command
        .option('home', { ...HOME_OPTION, array: true, describe: "A node's folder; give each" })
        .option('timeout', timeoutOption('Seconds before it fails'))
        .example('$0 wait --home ny --home la --timeout 30', ''),
    async ({ home: homes = [undefined], timeout }) => {
      const nodes = homes.map((home) => new Node(homeOf({ home })));
      for (const note of await waitForDelivery(nodes, timeout)) console.error(note);
    },
  );
