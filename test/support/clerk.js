// An application that changes unaudited files at random until it is killed, and prints the id of
// each line of the ledger once its write has returned. Arguments: home, and a number of its own.
import { writeSync } from 'node:fs';
import { connect, errorNumber } from 'trailgate/guardian';

const [home, number] = process.argv.slice(2);
const node = await connect({ home });
const accounts = await node.open('$DATA01.BANK.ACCOUNT');
const ledger = await node.open('$DATA01.BANK.LEDGER');

/** Another clerk may have got there first. */
function unlessRaced(error) {
  if (![10, 11].includes(errorNumber(error))) throw error;
}

for (let turn = 0; ; turn++) {
  const line = Number(number) * 100_000 + turn;
  const ID = (line * 7) % 5;
  if (turn % 7 === 6) await accounts.delete({ ID }).catch(unlessRaced);
  else if (!(await accounts.read({ ID }))) await accounts.write({ ID }).catch(unlessRaced);
  else {
    const values = turn % 2 ? { BALANCE: line } : { OWNER: `clerk ${line}` };
    await accounts.update({ ID }, values).catch(unlessRaced);
  }
  await ledger.write({ ID: line });
  writeSync(1, `${line}\n`);
}
