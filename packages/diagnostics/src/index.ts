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
export { decodeText, describeSize, listed, oneLine } from './text.ts';
