// Reading a trail, and keeping its records secret.
import { constant, either, parenthesized } from '../syntax/combinators.ts';
import { identifier } from '../syntax/names.ts';
import { flag, options } from '../syntax/options.ts';
import { centiseconds, seconds } from '../syntax/times.ts';
import { BOTH, EXTRACT, parameter, toggle, variants } from './declaration.ts';

const cipherOptions = options(
  { AES256: flag, KEYNAME: identifier },
  { aliases: { AES: 'AES256' } },
);
/** Later GoldenGate writes them in parentheses on NonStop, and without on other systems. */
const cipher = {
  ...cipherOptions,
  read: either(/\(/y, parenthesized(cipherOptions), cipherOptions).read,
};

export const PUMP_PARAMETERS = [
  toggle('PASSTHRU', EXTRACT, 'built', {
    summary: 'Has a pump pass on the files that follow without looking up their layouts.',
    initially: false,
  }),
  variants('EOFDELAY', BOTH, 'built', {
    summary: 'Sets the longest wait before a reader looks again at the end of its trail.',
    forms: { EOFDELAY: { ms: seconds }, EOFDELAYCSECS: { ms: centiseconds } },
  }),
  parameter('PURGEOLDEXTRACTS', BOTH, 'built', {
    summary: 'Deletes each trail file once this group, and every other reader, is past it.',
  }),
  variants('ENCRYPTTRAIL', EXTRACT, 'built', {
    summary: 'Encrypts the records of the trails and files that follow.',
    forms: {
      ENCRYPTTRAIL: { on: constant(true), options: cipher },
      NOENCRYPTTRAIL: { on: constant(false) },
    },
    scope: 'latest',
  }),
  parameter('DECRYPTTRAIL', BOTH, 'built', {
    summary: 'Gives a key for reading a trail that was written under ENCRYPTTRAIL.',
    syntax: { options: cipher },
  }),
  parameter('SHORTREADDELAY', EXTRACT, 'built', {
    summary: 'Has a pump pause after a read that found less than a full block.',
    syntax: { ms: seconds },
  }),
];
