// The shapes that a round can take. The dice choose the details of each.
import { join } from 'node:path';
import { fileApplication, PROGRAM, tableApplication } from './applications.ts';
import { Feed, Files, Tables } from './copies.ts';
import { Flow } from './flow.ts';

const TABLES = ['EVEN', 'ODD'];
const BOOKS = '$DATA01.BOOKS';
const [LOCAL, LOG] = ['$DATA01.GGSDAT.ET', '$DATA01.GLOGGGL.AA'];
const ALL_FILES = 'FILE $DATA01.*.*;';

const trailOn = ({ name }) => `$DATA01.GGSDAT.${name}`;
const perhaps = ({ dice }, text) => (dice.oneIn(2) ? text : '');

function crashPoints(world, site, program, ...points) {
  world.crashPoints.push(...points.map((point) => ({ site, program, point })));
}

function expectCollectors(world, site) {
  if (world.daemons.some((each) => each.site === site && each.kind === 'Collector')) return;
  world.daemons.push({ site, id: 'COLLECTOR', kind: 'Collector' });
}

function declare(world, site, other) {
  site.globals.push(`HOST \\${other.name}, ADDRESS ${other.front}, MGRPORT ${other.port}`);
  expectCollectors(world, other);
}

function addFlow(world, source, hire, options = {}) {
  const flow = new Flow(world.dice.for(source.name), source, hire, options);
  world.flows.push(flow);
  return flow;
}

function fileFlow(world, site, { subvolume = BOOKS, tables = TABLES, isAudited = true } = {}) {
  const source = new Files(site, subvolume, tables, { isAudited });
  return addFlow(world, source, () => fileApplication(source), { isAudited });
}

/** `reads` is the trail of its own node that the group reads, if there is one. */
function addGroup(world, site, kind, name, { add, parameters, reads = undefined }) {
  const id = `${kind.toUpperCase()} ${name}`;
  site.write(`GGSPARM.${name}`, [id, ...parameters].join('\n'));
  site.commands.push(`ADD ${id}, ${add}`);
  world.daemons.push({ site, id, kind, reads });
}

function remoteHost(world, target) {
  expectCollectors(world, target);
  return `RMTHOST ${target.front}, MGRPORT ${target.port}${perhaps(world, ', COMPRESS')}`;
}

/** An Extract that sends to a trail on each of `targets`, or with none writes one of its own node. */
function addExtract(world, site, name, { add, reads, heading = '', entry = ALL_FILES, targets }) {
  const outputs = targets.map((target) => [
    remoteHost(world, target),
    `RMTTRAIL ${trailOn(target)}`,
  ]);
  if (targets.length === 0) outputs.push(['', `EXTTRAIL ${LOCAL}`]);
  const parameters = [heading, ...outputs.flatMap((output) => [...output, entry])];
  addGroup(world, site, 'Extract', name, { add, parameters, reads });
  for (const [, trail] of outputs) site.commands.push(`ADD ${trail}, EXTRACT ${name}, MEGABYTES 1`);
  crashPoints(world, site, 'gg-extract', 'extract-after-send');
  for (const target of targets) {
    crashPoints(world, target, 'gg-collector', 'collector-before-store', 'collector-before-ack');
  }
}

function addPumpedExtract(world, site, { targets, ...capture }) {
  addExtract(world, site, 'EXT', { ...capture, targets: [] });
  const pump = { add: `EXTTRAILSOURCE ${LOCAL}`, reads: LOCAL, entry: capture.entry, targets };
  addExtract(world, site, 'PUMP', { ...pump, heading: perhaps(world, 'PASSTHRU') });
}

function addReplicat(world, site, name, parameters, farLog = undefined) {
  const grouping = perhaps(world, `GROUPTRANSOPS ${1 + world.dice.below(200)}`);
  const reads = farLog ? undefined : trailOn(site);
  const add = farLog ? `LOGTRAIL ${farLog}` : `EXTTRAIL ${reads}`;
  addGroup(world, site, 'Replicat', name, { add, reads, parameters: [grouping, ...parameters] });
  crashPoints(world, site, 'gg-replicat', 'replicat-before-commit', 'replicat-after-commit');
}

/** The entries that take each table of a source to that of a copy. */
function maps(source, targets) {
  const columns = source.files && !targets[0].includes('books.') ? '' : ', COLMAP (USEDEFAULTS)';
  return (source.files ?? source.tables).map(
    (from, at) => `MAP ${from}, TARGET ${targets[at]}${columns};`,
  );
}

function applyToFiles(
  world,
  flow,
  site,
  { name = 'REP', subvolume = BOOKS, farLog = undefined } = {},
) {
  const copy = new Files(site, subvolume, TABLES);
  flow.copies.push(copy);
  addReplicat(world, site, name, maps(flow.source, copy.files), farLog);
}

async function applyToTables(world, flow, site) {
  const { server, urlOf } = await world.database();
  const copy = await Tables.create(server, 'books', TABLES);
  flow.copies.push(copy);
  addReplicat(world, site, 'REPSQL', [
    `TARGETDB ${urlOf(copy)}`,
    ...maps(flow.source, copy.tables),
  ]);
}

const sites = async (world) => [await world.site('NY'), await world.site('LA')];
const audit = (world, targets) => ({
  add: 'BEGIN NOW',
  heading: perhaps(world, 'GETUPDATEBEFORES'),
  targets,
});

/** Those that can be restored from a backup give their `source` and `target` nodes. */
export const TOPOLOGIES = {
  async direct(world) {
    const [ny, la] = await sites(world);
    addExtract(world, ny, 'EXT', audit(world, [la]));
    applyToFiles(world, fileFlow(world, ny), la);
    return { source: ny, target: la };
  },

  async pump(world) {
    const [ny, la] = await sites(world);
    addPumpedExtract(world, ny, audit(world, [la]));
    applyToFiles(world, fileFlow(world, ny), la);
    return { source: ny, target: la };
  },

  async 'fan-out'(world) {
    const [ny, la] = await sites(world);
    const sf = await world.site('SF');
    const flow = fileFlow(world, ny);
    if (world.dice.oneIn(2)) addPumpedExtract(world, ny, audit(world, [la, sf]));
    else addExtract(world, ny, 'EXT', audit(world, [la, sf]));
    applyToFiles(world, flow, la);
    await applyToTables(world, flow, sf);
    return { source: ny, target: la };
  },

  /** Each Extract takes both nodes' files, so an echo would show. */
  async 'two-way'(world) {
    const both = await sites(world);
    for (const [near, far] of [both, both.toReversed()]) {
      const subvolume = `$DATA01.OF${near.name}`;
      addExtract(world, near, 'EXT', audit(world, [far]));
      applyToFiles(world, fileFlow(world, near, { subvolume }), far, { subvolume });
    }
    return {};
  },

  /** The log is pumped to one Replicat, and another reads it from afar. */
  async logger(world) {
    const [ny, la] = await sites(world);
    const flow = fileFlow(world, ny, { isAudited: false });
    const entry = `FILE ${BOOKS}.*${perhaps(world, ', COMPRESSUPDATES')}`;
    ny.write('GGSPARM.LOGPARM', `LOG $DATA01.GLOGGGL, MEGABYTES 1, NUMFILES 2\n${entry}`);
    ny.write(
      'GGS.MGRPARM',
      'AUTOSTART LOGGER *\nAUTORESTART LOGGER *, RETRIES 10000, WAITMINUTES 0.005\n',
      'a',
    );
    ny.commands.push('ADD LOGGER', 'BIND PROGRAMS', PROGRAM, 'GO');
    world.daemons.push({ site: ny, id: 'LOGGER $GGL00', kind: 'Logger' });
    crashPoints(world, ny, 'gg-logger', 'logger-before-store', 'logger-after-store');
    addExtract(world, ny, 'PUMP', { add: `LOGTRAILSOURCE ${LOG}`, reads: LOG, targets: [la] });
    applyToFiles(world, flow, la);
    declare(world, la, ny);
    applyToFiles(world, flow, la, {
      name: 'REPFAR',
      subvolume: '$DATA01.FAR',
      farLog: `\\NY.${LOG}`,
    });
    return { source: ny };
  },

  async postgresql(world) {
    const [ny, la] = await sites(world);
    const { server, urlOf } = await world.database();
    const source = await Tables.create(server, 'origin', TABLES);
    const flow = addFlow(world, source, () => tableApplication(source));
    const heading = `SOURCEDB ${urlOf(source)}`;
    const capture = { add: 'TRANLOG, BEGIN NOW', heading, entry: 'TABLE origin.*;', targets: [la] };
    if (world.dice.oneIn(2)) addPumpedExtract(world, ny, capture);
    else addExtract(world, ny, 'EXT', capture);
    applyToFiles(world, flow, la);
    await applyToTables(world, flow, la);
    return { target: la };
  },

  /** The application's transactions span nodes, and so do Replicat's. */
  async network(world) {
    const [ny, la] = await sites(world);
    declare(world, ny, la);
    declare(world, la, ny);
    const source = new Files(ny, BOOKS, TABLES);
    const mirror = new Files(la, '$DATA02.MIRROR', TABLES);
    // Each far change is a round trip.
    const flow = addFlow(world, source, () => fileApplication(source, mirror), { largeRows: 20 });
    const [near, far] = [new Files(la, BOOKS, TABLES), new Files(ny, '$DATA02.BOOKS', TABLES)];
    flow.copies.push(mirror, near, far);
    addExtract(world, ny, 'EXT', audit(world, [la]));
    addReplicat(world, la, 'REP', [
      'NETWORKCHECKPOINTS, MAXRETRIES 100, DELAYCSECS 30',
      ...maps(source, near.files),
      ...maps(
        source,
        far.files.map((file) => `\\NY.${file}`),
      ),
    ]);
    world.spansNodes = true;
    // An application does not wait for a node that is out of reach, nor long for a branch's locks.
    world.standingExcuse =
      /^nsk: .*(no link to|could not start a Collector|error 73|cannot use the database)/;
    crashPoints(world, ny, 'nsk', 'network-before-decision', 'network-after-decision');
    crashPoints(world, la, 'gg-replicat', 'network-after-decision');
    for (const site of [ny, la]) crashPoints(world, site, 'gg-collector', 'branch-after-prepare');
    return {};
  },

  /** Text in an RMTFILE, bare records in an RMTBATCH, and a Syncfile's whole copies. */
  async files(world) {
    const [ny, la] = await sites(world);
    const flow = fileFlow(world, ny, { tables: ['ROWS'] });
    const outputs = {
      TEXT: ['FORMATASCII, NOHDRFIELDS, NONAMES', 'RMTFILE /text/rows, PURGE', /0*(\d+)\t.*\n/gy],
      BATCH: ['', 'RMTBATCH /batch/rows, PARAMS FTYPE K;', /(\d{9}).{991}/gy],
    };
    for (const [name, [format, output, entry]] of Object.entries(outputs)) {
      const parameters = [
        'IGNOREUPDATES',
        'IGNOREDELETES',
        format,
        remoteHost(world, la),
        output,
        ALL_FILES,
      ];
      addGroup(world, ny, 'Extract', name, { add: 'BEGIN NOW', parameters });
      flow.copies.push(new Feed(join(la.home, name.toLowerCase(), 'rows'), entry));
    }
    flow.copies.push(new Files(ny, '$DATA02.BOOKS', ['ROWS']));
    const dup = `DUP $DATA01.GGSPARM.SYNC, TARGET $DATA03.TEXT.*, ALWAYS, EVENT OFTEN;
      DUP ${BOOKS}.ROWS, TARGET $DATA02.*.*, GETAUDITED, ALWAYS, EVENT OFTEN;`;
    ny.write('GGSPARM.SYNC', `CHECKINTERVAL 1 SECOND;\nEVENT OFTEN, EVERY 1 SECOND;\n${dup}`);
    ny.write(
      'GGS.MGRPARM',
      'AUTOSTART SYNCFILE *\nAUTORESTART SYNCFILE *, RETRIES 10000, WAITMINUTES 0.005\n',
      'a',
    );
    ny.commands.push('ADD SYNCFILE SYNC');
    world.daemons.push({ site: ny, id: 'SYNCFILE SYNC', kind: 'Syncfile' });
    crashPoints(world, ny, 'gg-extract', 'extract-after-send');
    crashPoints(world, ny, 'gg-syncfile', 'copy-after-part', 'copy-before-replace');
    crashPoints(world, la, 'gg-collector', 'file-before-checkpoint', 'batch-before-checkpoint');
    return {};
  },
};
