// REPERROR: the response that the parameters give an error.
import type { MapEntry } from '@trailgate/params';
import type { Operation } from '@trailgate/trail-format';
import type { Patience, Retry } from '../rejection.ts';
import { numbersOf, sqlStateOf, type Failure } from './failure.ts';

type ErrorRule = MapEntry['options']['REPERROR'][number]['value'];
export type Response = ErrorRule['response'];
export type RetryingResponse = Extract<
  Response,
  { kind: 'RETRYOP' | 'RETRYOPEN' | 'TRANSABORT' | 'FILEOP' }
>;

/** The response to a failed record. With none, Replicat abends. */
export function responseTo({ route, change, fault }: Failure): Response | undefined {
  const { entry, file, exceptions } = route;
  const fits = (response: Response): boolean => suitsRecord(response, change.op);
  const state = sqlStateOf(fault);
  // One that is all digits may be written as a number.
  const states =
    state === undefined ? [] : [state, ...(/^\d+$/.test(state) ? [Number(state)] : [])];
  const response = findResponse(
    entry,
    [...numbersOf(fault, file.sql !== undefined), ...states],
    fits,
  );
  if (response?.kind !== 'EXCEPTION' || exceptions.length > 0) return response;
  return rulesOf(entry).findLast(
    (rule) =>
      rule.error === 'DEFAULT2' && rule.response.kind !== 'EXCEPTION' && fits(rule.response),
  )?.response;
}

/** A rule for the very number outranks a DEFAULT, and then the entry's own outranks one above it. */
export function findResponse(
  entry: MapEntry,
  numbers: readonly (number | string)[],
  fits: (response: Response) => boolean,
): Response | undefined {
  const rules = rulesOf(entry).filter(({ response }) => fits(response));
  const rule =
    rules.findLast(({ error }) => numbers.some((number) => number === error)) ??
    rules.findLast(({ error }) => error === 'DEFAULT');
  return rule?.response;
}

/** When to try a change again, unless its tries are used up. */
export function retryUnder(
  { value: { MAXRETRIES, DELAYSECS, DELAYCSECS } }: RetryingResponse,
  { earlierTries }: ReturnType<Patience['failed']>,
  defaultDelayMs: number,
): Retry | undefined {
  const most = MAXRETRIES?.value ?? -1;
  if (most >= 0 && earlierTries >= most) return undefined;
  return { delayMs: (DELAYSECS ?? DELAYCSECS)?.value ?? defaultDelayMs };
}

function rulesOf({ settings, options }: MapEntry): ErrorRule[] {
  const above = settings.REPERROR.flatMap(({ rule }) => (rule === 'RESET' ? [] : rule));
  return [...above, ...options.REPERROR.map(({ value }) => value)];
}

function suitsRecord(response: Response, op: Operation): boolean {
  if (response.kind === 'FILEOP' || response.kind === 'RETRYOPEN') return false;
  if (response.kind !== 'RETRYOP') return true;
  const { INSERT, UPDATE, DELETE } = response.value;
  return (
    !(INSERT ?? UPDATE ?? DELETE) ||
    { insert: INSERT, update: UPDATE, delete: DELETE }[op] !== undefined
  );
}
