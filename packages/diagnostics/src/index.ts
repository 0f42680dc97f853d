export {
  advised,
  Fault,
  FaultList,
  formatPlace,
  placed,
  type FaultDetails,
  type Place,
} from './fault.ts';
export { maskerOf, passwordsIn, withoutSecrets, withoutUrlPasswords } from './secrets.ts';
export { didYouMean } from './suggestion.ts';
export { decodeText, listed, oneLine } from './text.ts';
export {
  describeSize,
  fileTooLarge,
  MAX_TEXT_BYTES,
  readTextAt,
  readWhole,
} from './whole-files.ts';
