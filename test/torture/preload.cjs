// Loaded ahead of each program of a tortured node. It takes its orders from files in TORTURE_ORDERS.
const { readFileSync, rmSync } = require('node:fs');
const { basename, join } = require('node:path');

const pathOf = (name) => join(process.env.TORTURE_ORDERS, name);

function order(name) {
  try {
    return readFileSync(pathOf(name), 'latin1');
  } catch {
    return undefined;
  }
}

// The file `clock` says how many milliseconds ahead the node's clock is.
const HostDate = Date;
let aheadMs = 0;
let lookedAtMs = -Infinity;
function now() {
  if (performance.now() - lookedAtMs > 50) {
    lookedAtMs = performance.now();
    aheadMs = Number(order('clock'));
  }
  return HostDate.now() + aheadMs;
}
globalThis.Date = new Proxy(HostDate, {
  construct: (_, args, heir) => Reflect.construct(HostDate, args.length > 0 ? args : [now()], heir),
  get: (_, name) => (name === 'now' ? now : HostDate[name]),
});

// A file with a program's name holds a crash point. The first process to die there takes it away.
const program = basename(process.argv[1], '.js');
const point = order(program);
if (point) {
  process.env.TRAILGATE_CRASH_AT = point;
  const kill = process.kill;
  process.kill = (pid, signal) => {
    if (pid !== process.pid) return kill(pid, signal);
    if (order(program) !== point) return true;
    rmSync(pathOf(program), { force: true });
    return kill(pid, signal);
  };
}
