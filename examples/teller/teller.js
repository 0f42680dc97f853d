// One bank counter. It uses no transactions, and knows nothing of replication.
import { connect, errorNumber } from 'trailgate/guardian';

const USAGE = `With TRAILGATE_HOME set to a node:
  node teller.js open ID OWNER
  node teller.js deposit ID AMOUNT
  node teller.js withdraw ID AMOUNT
  node teller.js close ID`;
const DUPLICATE_KEY = 10;

/** Money is counted in whole cents, never in floats. */
function centsOf(amount) {
  const [, whole, fraction = ''] = /^(\d{1,9})(?:\.(\d\d?))?$/.exec(amount) ?? [];
  if (whole === undefined) throw new Error(`${amount} is not an amount, such as 12.50`);
  return BigInt(whole + fraction.padEnd(2, '0'));
}

async function balanceOf({ accounts }, ID) {
  const account = await accounts.read({ ID });
  if (!account) throw new Error(`there is no account ${ID}`);
  return centsOf(account.values.BALANCE);
}

async function post(bank, ID, cents) {
  const balance = (await balanceOf(bank, ID)) + cents;
  if (balance < 0n) throw new Error(`account ${ID} does not hold that much`);
  await bank.accounts.update({ ID }, { BALANCE: `${balance}e-2` });
  await bank.journal.write({ ACCOUNT: ID, AMOUNT: `${cents}e-2` });
}

const COMMANDS = {
  async open({ accounts }, ID, OWNER) {
    await accounts.write({ ID, OWNER }).catch((error) => {
      throw errorNumber(error) === DUPLICATE_KEY ? new Error(`account ${ID} is open`) : error;
    });
  },
  deposit: (bank, ID, amount) => post(bank, ID, centsOf(amount)),
  withdraw: (bank, ID, amount) => post(bank, ID, -centsOf(amount)),
  async close(bank, ID) {
    if ((await balanceOf(bank, ID)) > 0n) throw new Error(`account ${ID} still holds money`);
    await bank.accounts.delete({ ID });
  },
};

const [name, ...args] = process.argv.slice(2);
if (!Object.hasOwn(COMMANDS, name) || COMMANDS[name].length !== 1 + args.length) {
  console.error(USAGE);
  process.exit(2);
}
try {
  const node = await connect();
  const accounts = await node.open('$DATA01.BANK.ACCOUNT');
  const journal = await node.open('$DATA01.BANK.JOURNAL');
  await COMMANDS[name]({ accounts, journal }, ...args).finally(() => node.close());
} catch (error) {
  console.error(`teller: ${error.message}`);
  process.exitCode = 1;
}
