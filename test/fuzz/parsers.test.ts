// FUZZ_SECONDS=60 gives each parser that long. SEED varies the inputs, and FUZZ=sql,ddl picks parsers.
import t from 'tap';
import { BINARY_PARSERS } from './binary-parsers.ts';
import { fuzz, FUZZ_SECONDS } from './harness.ts';
import { TEXT_PARSERS } from './text-parsers.ts';

const picked = process.env.FUZZ?.split(',');
if (FUZZ_SECONDS) t.setTimeout(0);

for (const [name, parser] of Object.entries({ ...TEXT_PARSERS, ...BINARY_PARSERS })) {
  if (picked && !picked.includes(name)) continue;
  t.test(`spoiled ${name} give a result or a clear error`, { timeout: 0 }, async (t) => {
    const { accepted, refused, findings } = await fuzz(name, parser);
    t.comment(`${name}: ${accepted} accepted, ${refused} refused`);
    t.equal(findings.join('\n'), '', 'none crashes or hangs');
    t.ok(accepted > 0 && refused > 0, 'the inputs lie on both sides of what is sound');
  });
}
