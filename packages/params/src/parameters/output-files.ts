// Output to ordinary files.
import { either } from '../syntax/combinators.ts';
import { fileName, HOST_PATH } from '../syntax/names.ts';
import { flag, inert, options } from '../syntax/options.ts';
import { extents, fileMegabytes, owner, positiveCount, security, text } from '../syntax/values.ts';
import { EXTRACT, parameter, REPLICAT } from './declaration.ts';

const outputFileOptions = options(
  {
    APPEND: flag,
    PURGE: flag,
    MAXFILES: positiveCount,
    MEGABYTES: fileMegabytes,
    EXTENTS: extents,
    OWNER: inert(owner),
    SECURE: security,
  },
  { exclusive: [['APPEND', 'PURGE']] },
);

export const OUTPUT_FILE_PARAMETERS = [
  parameter('EXTFILE', EXTRACT, 'built', {
    summary: 'Sends the FILE entries that follow to an ordinary file.',
    syntax: { file: fileName, options: outputFileOptions },
  }),
  parameter('EXTFILE', REPLICAT, 'built', {
    summary: 'Names the file that a one-time run reads.',
    syntax: { file: either(HOST_PATH, text('path'), fileName) },
  }),
  parameter('RMTFILE', EXTRACT, 'built', {
    summary:
      'Sends the FILE entries that follow to an ordinary file on the node that RMTHOST names.',
    syntax: { file: either(HOST_PATH, text('path'), fileName), options: outputFileOptions },
  }),
];
