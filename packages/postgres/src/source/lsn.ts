import type { LogAddress } from '@trailgate/trail-format';

/** `16/B374D848`. Its high half stands for a file's number, and its low half for the RBA. */
export function parseLsn(text: string): LogAddress {
  const [high = '', low = ''] = text.split('/');
  return { seqno: parseInt(high, 16), rba: parseInt(low, 16) };
}

export function lsnAt(bytes: Buffer, at: number): LogAddress {
  return { seqno: bytes.readUInt32BE(at), rba: bytes.readUInt32BE(at + 4) };
}
