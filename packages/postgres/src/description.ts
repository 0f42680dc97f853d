import type { Client, Connection, FieldDef } from 'pg';

export interface Description {
  /** Those of $1, $2 and so on. */
  readonly parameterTypes: readonly string[];
  readonly columns: readonly { readonly name: string; readonly sqlType: string }[];
}

interface TypeIds {
  parameters: readonly number[];
  fields: readonly FieldDef[];
}

/** The protocol's Parse and Describe, which the driver sends only on the way to running a statement. */
export function describeStatement(client: Client, sql: string): Promise<TypeIds> {
  const found: TypeIds = { parameters: [], fields: [] };
  const note = ({ dataTypeIDs }: { dataTypeIDs: number[] }): unknown =>
    (found.parameters = dataTypeIDs);
  return new Promise<TypeIds>((resolve, reject) => {
    client.query({
      submit(connection: Connection) {
        connection.once('parameterDescription', note);
        connection.parse({ name: '', text: sql, types: [] }, true);
        connection.describe({ type: 'S', name: '' }, true);
        connection.sync();
      },
      handleRowDescription: ({ fields }: { fields: FieldDef[] }) => (found.fields = fields),
      handleError: reject,
      handleReadyForQuery: () => resolve(found),
    });
  }).finally(() => client.connection.off('parameterDescription', note));
}
