// The console as one document, whose policy lets nothing run or load but its own script and style.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Page {
  readonly html: string;
  readonly policy: string;
}

const ICON = encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><rect width="24" height="24" rx="6" fill="#2f6fed"/><path d="m6 7 5 5-5 5m7-10 5 5-5 5" fill="none" stroke="#fff" stroke-width="2.4"/></svg>',
);

/** The build puts the page's two parts beside the programs. */
export function readPage(): Page {
  const part = (name: string): string => readFileSync(join(import.meta.dirname, name), 'utf8');
  const hashOf = (text: string): string =>
    `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const [script, style] = [part('console-page.js'), part('console-page.css')];
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Trailgate</title>
<link rel="icon" href="data:image/svg+xml,${ICON}">
<style>${style}</style>
<body><noscript>The console needs JavaScript.</noscript><script>${script}</script></body>
</html>
`;
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ];
  return { html, policy: policy.join('; ') };
}
