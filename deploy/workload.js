// A bank on the node $TRAILGATE_HOME. Money only moves between its accounts, so their balances add
// up to 100,000.00 at every instant, on the source and on each target.
import { randomInt } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { connect } from 'trailgate/guardian';

const ACCOUNTS = 100;
const OPENING_BALANCE = '1000.00';
const TRANSFERS_KEPT = 10_000;
const PAUSE_MS = 50;

let isStopping = false;
for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => (isStopping = true));

const node = await connect();
const accounts = await node.open('$DATA01.BANK.ACCOUNT');
const transfers = await node.open('$DATA01.BANK.TRANSFER');

async function openAccounts(transaction) {
  for (let ID = 1; ID <= ACCOUNTS; ID++) {
    await accounts.write({ ID, BALANCE: OPENING_BALANCE }, { transaction });
  }
}

async function credit(transaction, ID, cents) {
  const { values } = await accounts.read({ ID }, { transaction, lock: true });
  const balance = BigInt(values.BALANCE.replace('.', '')) + BigInt(cents);
  await accounts.update({ ID }, { BALANCE: `${balance}e-2` }, { transaction });
}

async function transfer(transaction, ID) {
  const payer = randomInt(ACCOUNTS) + 1;
  const payee = ((payer + randomInt(ACCOUNTS - 1)) % ACCOUNTS) + 1;
  const cents = randomInt(1, 10_000);
  await credit(transaction, payer, -cents);
  await credit(transaction, payee, cents);
  const values = { ID, 'PAYER-ID': payer, 'PAYEE-ID': payee, AMOUNT: `${cents}e-2` };
  await transfers.write(values, { transaction });
  const oldest = { ID: ID - TRANSFERS_KEPT };
  if (oldest.ID > 0 && (await transfers.read(oldest, { transaction, lock: true }))) {
    await transfers.delete(oldest, { transaction });
  }
}

if (!(await accounts.read({ ID: 1 }))) await node.transact(openAccounts);
const latest = await transfers.position({ reverse: true }).read();
let id = Number(latest?.values.ID ?? 0);
console.log(`Transfers go on from number ${id + 1}.`);
while (!isStopping) {
  await node.transact((transaction) => transfer(transaction, ++id));
  await setTimeout(PAUSE_MS);
}
await node.close();
console.log(`Stopped after transfer number ${id}.`);
