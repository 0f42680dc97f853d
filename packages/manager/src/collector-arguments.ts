import { parseCollectorParams, type Request } from '@trailgate/runtime';
import type { PortRange } from './settings.ts';

/** The command line of a dynamic Collector. It takes data under the key that its caller has shown. */
export function collectorArguments(
  { host, ports }: { host: string; ports: readonly PortRange[] },
  { params = '', name, cpu, priority }: Request<'start-collector'>,
  keyName: string | undefined,
): string[] {
  const ranges = ports.map(({ first, last }) => `${first}-${last}`);
  const placement = Object.entries({ NAME: name, CPU: cpu, PRI: priority })
    .flatMap(([option, value]) => (value === undefined ? [] : [`${option} ${value}`]))
    .join(', ');
  return [
    '--k',
    `--interface=${host}`,
    ...(ranges.length > 0 ? ranges : ['0']).map((range) => `--ports=${range}`),
    ...(placement ? [`--placement=${placement}`] : []),
    ...(priority === undefined ? [] : [`--priority=${priority}`]),
    ...(keyName ? ['-KEYNAME', keyName] : []),
    ...parseCollectorParams(params).words,
  ];
}
