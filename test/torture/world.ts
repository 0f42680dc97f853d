import { execFileSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { isAlive } from '@trailgate/nsk-emulator';
import { ask, EVENT } from '@trailgate/runtime';
import { TestServer } from '../support/postgres.ts';
import { freePort, scratchFolder } from '../support/programs.ts';
import { Breach } from './copies.ts';
import { Proxy } from './proxy.ts';
import { Site } from './site.ts';

const LOOK_MS = 60;
export const ERROR_LEVEL = 50;
const SESSIONS = `SELECT application_name, state, wait_event, now() - state_change, left(query, 80)
  FROM pg_stat_activity WHERE datname IS NOT NULL`;

/** A loopback network of its own, so that no other program has the same addresses. */
const newNetwork = () => `127.${randomInt(1, 255)}.${randomInt(256)}`;

/** Where in the kernel a process waits. */
export const stateOf = (process) =>
  isAlive(process) ? readFileSync(`/proc/${process.pid}/wchan`, 'latin1') : 'gone';

/** The nodes, databases and flows of one round, under constant watch. */
export class World {
  sites = [];
  flows = [];
  /** Each as `{ site, id, kind }`, with what the faults need to know of it. */
  daemons = [];
  /** Each as `{ site, program, point }`. */
  crashPoints = [];
  postgres;
  events = [];
  looks = 0;
  /** What a process may give as the reason for its end, in view of the latest faults. */
  excuses = [];
  folder = scratchFolder();
  #failure = new AbortController();
  #teardowns = [];
  #isWatching = false;

  /** With `hasOwnDisks`, each node is on a file system of its own, which takes root. */
  constructor(dice, { programs, hasOwnDisks = false, patienceMs = 120_000, prepare = () => {} }) {
    Object.assign(this, { dice, programs, hasOwnDisks, patienceMs, prepare });
  }

  teardown(work) {
    this.#teardowns.push(work);
  }

  async site(name) {
    const known = this.sites.find((site) => site.name === name);
    if (known) return known;
    const { folder, programs } = this;
    const site = new Site(name, {
      folder,
      programs,
      network: newNetwork(),
      port: await freePort(),
    });
    if (this.hasOwnDisks) {
      execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=2g', 'trailgate-torture', site.home]);
      this.teardown(() => {
        if (this.isKept) cpSync(site.home, `${site.home}-kept`, { recursive: true });
        execFileSync('umount', ['--lazy', site.home]);
      });
    }
    this.teardown(() => (site.proxy.close(), site.close()));
    this.sites.push(site);
    this.daemons.push({ site, id: 'MANAGER', kind: 'Manager' });
    this.prepare(site);
    await site.create();
    return site;
  }

  /** The one server, which the groups reach through a proxy. */
  async database() {
    if (this.postgres) return this.postgres;
    const server = await TestServer.start(this, { wal_sender_timeout: '4s', max_wal_size: '64MB' });
    const [proxy, front] = [new Proxy(), `${newNetwork()}.2`];
    await proxy.listen(front, '127.0.0.1', [server.port]);
    this.teardown(() => proxy.close());
    const urlOf = ({ database }) => database.url.replace('127.0.0.1', front);
    return (this.postgres = { name: 'PostgreSQL', server, proxy, urlOf });
  }

  async start() {
    await Promise.all(this.sites.map((site) => site.install()));
    for (const site of this.sites) site.boot();
    for (const flow of this.flows) flow.start(this);
    this.#isWatching = true;
    const watching = this.#watch().catch((error) => this.fail(error));
    this.teardown(async () => {
      this.#isWatching = false;
      await Promise.all([watching, ...this.flows.map((flow) => flow.pause())]);
    });
    await this.progress();
  }

  /** The first failure ends the round, at its next wait. */
  fail(error) {
    this.#failure.abort(error);
  }

  judge(who, lastWords) {
    if ([...this.excuses, this.standingExcuse].some((excuse) => excuse?.test(lastWords))) return;
    this.fail(new Breach(`no fault excuses this from ${who}: ${lastWords}`));
  }

  async pass(durationMs) {
    await setTimeout(durationMs);
    this.#failure.signal.throwIfAborted();
  }

  /** Waits until `look` gives something truthy, and returns that. */
  async until(what, look) {
    const deadlineMs = performance.now() + this.patienceMs;
    for (; performance.now() < deadlineMs; await this.pass(10)) {
      const seen = await look();
      if (seen) return seen;
    }
    const copies = this.flows.flatMap((flow) =>
      flow.copies.map(({ name, commits }) => `${name} holds ${commits} of ${flow.acknowledged}`),
    );
    const latest = this.events
      .slice(-20)
      .map(({ site, name, pid, msg }) => `\\${site.name} ${name} (${pid}): ${msg}`);
    const state = [...copies, ...(await this.#doings()), ...latest];
    throw new Breach([`it never came about that ${what}.`, ...state].join('\n'));
  }

  /** What each daemon and each session of PostgreSQL is at, for the account of a stall. */
  async #doings() {
    const daemons = this.sites.flatMap((site) =>
      (site.node ? site.active('') : []).map(async (run) => {
        const asked = ask(site.node, run, ['status', {}], AbortSignal.timeout(5000));
        const { activity } = await asked.catch(({ message }) => ({ activity: message }));
        return `\\${site.name} ${run.id} (${run.process.pid}, ${stateOf(run.process)}): ${activity}`;
      }),
    );
    const sessions = await this.postgres?.server.admin.rows(SESSIONS).then(
      (rows) => rows.map((row) => row.join(' | ')),
      ({ message }) => [message],
    );
    return [...(await Promise.all(daemons)), ...(sessions ?? [])];
  }

  /** Waits until every copy has a commit that was made after this call. */
  async progress() {
    const marks = this.flows.map(({ acknowledged }) => acknowledged);
    await this.until('every target moves on', () =>
      this.flows.every((flow, at) => Math.min(flow.delivered, flow.acknowledged) > marks[at]),
    );
  }

  /** Stops the applications, and waits until each copy equals its source. */
  async settle() {
    await Promise.all(this.flows.map((flow) => flow.pause()));
    const isLevel = ({ model, copies }) =>
      copies.every(({ commits }) => model.digests[commits] === model.digests.at(-1));
    await this.until('every target equals its source', () => this.flows.every(isLevel));
    await this.#look({ isThorough: true });
    await this.pass(0);
  }

  /** With `isKept`, the nodes' folders stay. */
  async end({ isKept }) {
    this.isKept = isKept;
    for (const teardown of this.#teardowns.splice(0).reverse()) await teardown();
    if (!isKept) rmSync(this.folder, { recursive: true, force: true });
  }

  /** Throws if a daemon has died with a stack trace, or by a fault of its own. */
  requireNoCrash() {
    for (const { home, name } of this.sites) {
      const path = join(home, 'log/stderr.log');
      const trace = existsSync(path) && /.*\n +at .*/.exec(readFileSync(path, 'utf8'));
      if (trace) throw new Breach(`a process of \\${name} crashed: ${trace[0]}`);
    }
  }

  async #watch() {
    while (this.#isWatching) {
      const startedAtMs = performance.now();
      await this.#look();
      await setTimeout(Math.max(LOOK_MS, 3 * (performance.now() - startedAtMs)));
    }
  }

  async #look(options = {}) {
    for (const { model, copies } of this.flows) {
      for (const copy of copies) await copy.look(model, options);
      this.looks += copies.length;
    }
    for (const event of this.sites.flatMap((site) => (site.node ? site.news() : []))) {
      this.events.push(event);
      const isReason = event.level === ERROR_LEVEL && !event.msg.endsWith(' abended.');
      // A process that dies of SIGSEGV, say, gives no reason, and only its Manager tells of it.
      const isCrash = /it crashed \(SIG/.test(event.msg);
      // That warning means that a trail has lost what it had acknowledged.
      if (isReason || isCrash || event.event === EVENT.trailRewound)
        this.judge(`${event.name} on \\${event.site.name}`, event.msg);
    }
  }
}
