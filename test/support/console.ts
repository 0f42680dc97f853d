import { appendFileSync } from 'node:fs';
import { freePort } from './programs.ts';

/** Has a running Manager serve a console, which shows `neighbours` too. */
export async function openConsole(node, ...neighbours) {
  for (const { view, port } of neighbours) {
    const host = `HOST ${view.name}, ADDRESS 127.0.0.1, MGRPORT ${port}\n`;
    appendFileSync(node.path('GGS.GLOBALS'), host);
  }
  appendFileSync(node.path('GGS.MGRPARM'), `HTTPPORT ${await freePort()}\n`);
  return new Visitor(urlIn(await node.ggsci('REFRESH MANAGER', 'INFO CONSOLE')));
}

export const urlIn = (text) => /http:\S+/.exec(text)[0];

/** Somebody with the address that INFO CONSOLE prints. */
export class Visitor {
  constructor(url) {
    this.url = url;
    this.origin = new URL(url).origin;
    this.token = new URL(url).searchParams.get('token');
  }

  async get(path, { token = this.token, headers = {}, ...options } = {}) {
    const shown = token ? { authorization: `Bearer ${token}` } : {};
    const response = await fetch(this.origin + path, {
      headers: { connection: 'close', ...shown, ...headers },
      ...options,
    });
    return { status: response.status, headers: response.headers, text: await response.text() };
  }

  tryCall(call, node = undefined, options = {}) {
    return this.get('/call', { method: 'POST', body: JSON.stringify({ node, call }), ...options });
  }

  async call(call, node = undefined) {
    const { status, text } = await this.tryCall(call, node);
    if (status !== 200) throw new Error(`${call.kind}: ${status} ${text}`);
    return JSON.parse(text);
  }
}
