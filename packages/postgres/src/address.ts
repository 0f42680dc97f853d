import type { GroupContext } from '@trailgate/runtime';
import type { DatabaseAddress } from './client.ts';

/** Where SOURCEDB or TARGETDB leads, and as whom. Nothing if the parameters have neither. */
export function databaseOf({
  statements,
  logon,
}: Pick<GroupContext<'extract' | 'replicat'>, 'statements' | 'logon'>):
  DatabaseAddress | undefined {
  const given = statements.find((each) => each.name === 'SOURCEDB' || each.name === 'TARGETDB');
  return given && { url: given.url, user: logon?.user, password: logon?.password };
}
