import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Interpreter } from '@trailgate/commands';
import t from 'tap';
import { TRAIL } from '../support/nodes.ts';
import { MAP, open, Rig, SOURCE } from '../support/rig.ts';

async function withGlobals(t, text, options = undefined) {
  const rig = await Rig.create(t, options);
  rig.write('GGS.GLOBALS', `${text}\n`);
  return rig;
}

const textOf = async (rig, command) => (await rig.ggsci(command))[0].lines.join('\n');
const contents = (rig, ...path) =>
  existsSync(join(rig.node.home, ...path))
    ? readFileSync(join(rig.node.home, ...path), 'utf8')
    : '';

t.test('=GGS_PARAMS and =GGS_REPORT move the files of new groups, and ENV says so', async (t) => {
  const rig = await withGlobals(
    t,
    `ADD DEFINE =GGS_PARAMS, CLASS DEFAULTS, VOLUME \\NY.$DATA03.PROD
     ADD DEFINE =GGS_REPORT, CLASS DEFAULTS, VOLUME, $DATA03.RPT
     ADD DEFINE =GGS_DB_SUBVOL, CLASS DEFAULTS, VOLUME $DATA06.GGS`,
  );
  rig.write('$DATA03.PROD.NEW', 'REPLICAT NEW\nINCLUDE MAPS\n');
  rig.write('$DATA03.PROD.MAPS', `${MAP};\n`);
  await rig.ggsci(`ADD REPLICAT NEW, EXTTRAIL ${TRAIL}`, 'ADD EXTRACT OWN, PARAMS P, REPORT R');
  rig.commit(open(1));
  await rig.extract();
  await (await rig.start('replicat', 'NEW')).finish();
  t.equal(rig.rows().length, 1);
  t.match(rig.read('$DATA03.RPT.NEW'), '=GGS_DB_SUBVOL has no effect here');
  t.match(await textOf(rig, 'INFO EXT OWN, DETAIL'), /\$DATA03.PROD.P\n.*\$DATA03.RPT.R\n/);
  t.match(await textOf(rig, 'VIEW PARAMS MAPS'), MAP);
  t.match(await textOf(rig, 'ENV'), /Params +\\NY.\$DATA03.PROD\n[^]*=GGS_REPORT +\$DATA03.RPT\n/);
});

t.test('=GGS_PREFIX renames the usual subvolumes, and must be two characters', async (t) => {
  const rig = await withGlobals(t, 'ADD DEFINE =GGS_PREFIX, CLASS MAP, FILE $XY');
  await rig.ggsci('ADD EXTRACT NEW');
  t.match(await textOf(rig, 'INFO EXT NEW, DETAIL'), /XYSPARM.NEW\n.*XYSRPT.NEW\n/);
  t.match(await textOf(rig, 'ENV'), /Prefix +\$XY\n/);
  rig.write('GGS.GLOBALS', 'ADD DEFINE =GGS_PREFIX, FILE $XYZ\nADD DEFINE =GGS_REPORT, FILE A.B');
  await t.rejects(
    rig.ggsci('ADD EXTRACT BAD'),
    /GLOBALS:1:.*two characters.*\nGLOBALS:2:.*subvolume/,
  );
});

t.test('a fault in GLOBALS stops daemons but not displays, unless IGNOREPARAMERROR', async (t) => {
  const rig = await withGlobals(t, 'NEWFANGLED 3\nOLDGROUPNAMING');
  t.match(await rig.abend(open(1)), /GLOBALS:1:1: unknown parameter NEWFANGLED/);
  await rig.ggsci('INFO ALL', 'STOP ER *', 'VIEW PARAMS GLOBALS');
  const { lines, faults } = await new Interpreter(rig.node).run('ENV');
  t.match([lines.join('\n'), faults[0].message], [/Old group naming +Yes/, 'NEWFANGLED']);
  rig.write('GGS.GLOBALS', 'NEWFANGLED 3\nIGNOREPARAMERROR YES\n');
  await rig.deliver();
  t.equal(rig.rows().length, 1);
  t.match(rig.report, /NEWFANGLED.*IGNOREPARAMERROR passes over it/);
});

t.test('AUDITING NONTMF makes NOAUDITREPS the default, which AUDITREPS outranks', async (t) => {
  const rig = await withGlobals(t, 'AUDITING NONTMF');
  t.match(await rig.abend(open(1)), 'NOAUDITREPS cannot write to it');
  rig.setReplicat(`AUDITREPS\n${MAP};`);
  await rig.deliver();
  rig.setReplicat(`${MAP};`);
  for (const [id, files] of [
    [2, 'TMF'],
    [3, 'ALL'],
  ]) {
    rig.write('GGS.GLOBALS', `AUDITING ${files}\n`);
    await rig.deliver(open(id));
  }
  t.equal(rig.rows().length, 3);
});

t.test('OLDGROUPNAMING allows ten characters, and such groups never share a file', async (t) => {
  const rig = await Rig.create(t);
  const add = (name) => rig.ggsci(`ADD REPLICAT ${name}, EXTTRAIL ${TRAIL}`);
  await t.rejects(add('REPFINANCE'), /more than 7 characters.*OLDGROUPNAMING/);
  rig.write('GGS.GLOBALS', 'OLDGROUPNAMING YES\n');
  rig.write('GGSPARM.REPFINAN', `REPLICAT REPFINANCE\n${MAP};\n`);
  await add('REPFINANCE');
  await t.rejects(add('REPFINAL'), /REPFINAL starts as REPFINANCE does/);
  rig.commit(open(1));
  await rig.extract();
  for (let runs = 0; runs < 2; runs++) await (await rig.start('replicat', 'REPFINANCE')).finish();
  t.match(await textOf(rig, 'VIEW REPORT REPFINANCE0'), /REPLICAT REPFINANCE[^]*inserts: +1/);
  t.match(await textOf(rig, 'VIEW PARAMS REPFINANCE'), /^REPLICAT REPFINANCE/);
});

t.test("PARAMCHECK NO lets a group run with another's heading", async (t) => {
  const rig = await withGlobals(t, 'PARAMCHECK YES');
  rig.write('GGSPARM.REP', `REPLICAT ANOTHER\n${MAP};\n`);
  t.match(await rig.abend(open(1)), 'these are the parameters of ANOTHER');
  rig.write('GGS.GLOBALS', 'PARAMCHECK NO\n');
  await rig.deliver();
  t.equal(rig.rows().length, 1);
});

t.test('EMSLOG moves or ends the JSON logs, and LOGGGS has every event regardless', async (t) => {
  const rig = await Rig.create(t);
  for (const collector of ['$0', '$ALT', 'NONE']) {
    rig.write('GGS.GLOBALS', `EMSLOG ${collector}\n`);
    await rig.ggsci(`ADD MARKER to ${collector}`);
  }
  const markersIn = (file) => contents(rig, 'log', file).match(/(?<=: to )[$\w]+/g);
  t.same(['ggsci.log', 'ems-alt.log', 'LOGGGS'].map(markersIn), [
    ['$0'],
    ['$ALT'],
    ['$0', '$ALT', 'NONE'],
  ]);
});

t.test('HOMETERM gets the events, as far as HOMETERMMESSAGES lets it', async (t) => {
  const rig = await withGlobals(t, 'HOMETERM $ZTN0.#PTY1', {
    extract: `HOMETERMMESSAGES NO\nFILE ${SOURCE};`,
  });
  const tellers = () => contents(rig, 'devices', 'ZTN0.PTY1').match(/(?<=INFO 300 +)\w+/g);
  await rig.ggsci('ADD MARKER');
  await rig.deliver();
  t.same(tellers(), ['GGSCI', 'replicat']);
  rig.write('GGS.GLOBALS', 'HOMETERM $ZTN0.#PTY1\nHOMETERMMESSAGES NO\n');
  rig.setExtract(`HOMETERMMESSAGES YES\nFILE ${SOURCE};`);
  await rig.ggsci('ADD MARKER');
  await rig.deliver();
  t.same(tellers().slice(2), ['extract']);
});

t.test('a define of CLASS CATALOG stands for the SUBVOL of a dictionary', async (t) => {
  const replicat = `DICTIONARY =BOOKS\n${MAP}, DEF SRC-ACCT;`;
  const rig = await withGlobals(t, 'ADD DEFINE =BOOKS, CLASS CATALOG, SUBVOL $DATA01.NONE', {
    replicat,
  });
  t.match(await rig.abend(open(1)), '$DATA01.NONE');
  rig.write('GGS.GLOBALS', 'ADD DEFINE =BOOKS, CLASS CATALOG, SUBVOL $DATA01.DICT\n');
  await rig.deliver();
  t.same(rig.rows(), ['1,0.00,']);
});
