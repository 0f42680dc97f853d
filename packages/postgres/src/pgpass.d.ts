declare module 'pgpass' {
  /** Looks in PGPASSFILE, or else in ~/.pgpass. */
  export default function pgpass(
    connection: { host: string; port: number; database?: string; user?: string },
    found: (password: string | undefined) => void,
  ): void;
}
