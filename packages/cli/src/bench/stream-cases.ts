// The standard catch-up with its trail on NATS JetStream, beside the same through a Collector.
import { cpuSeconds } from './cpu-time.ts';
import { figure, type BenchCase } from './figures.ts';
import { findNatsServer, withNatsServer } from './nats-server.ts';
import { rateFigures, standardRate, standardWorkload } from './peer-cases.ts';
import { catchUp } from './replication.ts';
import { betweenFiles, type Rig } from './rigs.ts';

export const STREAM_CASES = {
  async stream(round) {
    const program = findNatsServer();
    if (!program) {
      console.error('No nats-server is on the PATH, so this case is left out.');
      return [];
    }
    const collector = await round.once(standardRate);
    const ours = await betweenFiles()((rig) =>
      withNatsServer(program, rig.sandbox.path('nats'), (url, pid) => {
        const streaming: Rig = {
          ...rig,
          prepare: () => rig.prepare({ streamUrl: url }),
          cpuSeconds: () => rig.cpuSeconds().set('Nats', cpuSeconds(pid)),
        };
        return catchUp(streaming, standardWorkload(round));
      }),
    );
    const ratio = ours.rowsPerSecond / collector.rowsPerSecond;
    return [
      ...rateFigures('stream', 'Catch-up through one NATS server', ours),
      ...rateFigures('streamByCollector', '  through a Collector', collector),
      figure('streamToCollector', '  against that', ratio, '×'),
    ];
  },
} satisfies Record<string, BenchCase>;
