import { Fault } from '@trailgate/diagnostics';
import { crashPoint, OutputFile, type FilePart, type Handlers } from '@trailgate/runtime';
import { HeldParts } from './held-parts.ts';
import type { Visit } from './visit.ts';

/** Keeps the ordinary file that an Extract sends: an RMTFILE, or a trail under a FORMAT. */
export function receiveFiles(visit: Visit): Handlers {
  let file: OutputFile | undefined;
  const parts = new HeldParts<FilePart>(({ bytes }) => bytes.length);
  const opened = (): OutputFile => {
    if (!file) throw new Fault('bad-message', 'data came before any file was open');
    return file;
  };
  return {
    'open-file': ({ specification, claim }) => {
      visit.opened(claim.name, specification.name);
      file = new OutputFile(visit.node, specification, claim);
      return file.state;
    },
    'file-part': (part) => {
      opened();
      parts.add([part]);
      return {};
    },
    'append-file': (append) => {
      crashPoint('collector-before-store');
      opened().append({ ...append, parts: parts.take() });
      crashPoint('collector-before-ack');
      return {};
    },
    'finish-file': () => {
      opened().finish();
      return {};
    },
  };
}
