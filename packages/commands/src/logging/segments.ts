// The configurations of logging, under the names that GoldenGate gives them: AUDCFG, AUDCFG00, ...
import { Fault } from '@trailgate/diagnostics';
import { parseFileName, withoutNode, type FileName } from '@trailgate/layouts';
import type { LogConfiguration, Node } from '@trailgate/nsk-emulator';
import { globalsOf } from '@trailgate/runtime';

const LONGEST_STEM = 6;

/** @param age 0 is the one before that which is in force */
export function segmentName(node: Node, age?: number): FileName {
  const defined = globalsOf(node).defines.get('=GGS_AUDCFG') ?? '$SYSTEM.GGS.AUDCFG';
  const name = withoutNode(parseFileName(defined));
  if (age === undefined) return name;
  const stem = name.slice(0, name.lastIndexOf('.') + 1 + LONGEST_STEM);
  return parseFileName(stem + String(age).padStart(2, '0'));
}

export function configurationInForce(node: Node): LogConfiguration {
  const configuration = node.files.ggslib.configuration();
  if (configuration) return configuration;
  throw new Fault('no-logger', `${node.name} has no Logger`, {
    remedy: `Write ${node.textPath(logparmOf(node))}, and give ADD LOGGER.`,
  });
}

/** @param given a name, which may leave out the subvolume */
export function findSegment(
  node: Node,
  given: string,
): { name: FileName; isInForce: boolean; configuration: LogConfiguration } {
  const isMeant = (name: FileName): boolean => `.${name}`.endsWith(`.${withoutNode(given)}`);
  const current = segmentName(node);
  if (isMeant(current)) {
    return { name: current, isInForce: true, configuration: configurationInForce(node) };
  }
  const age = Number(/\d\d$/.exec(given)?.[0] ?? 0);
  const name = segmentName(node, age);
  const configuration = isMeant(name) && node.files.ggslib.configuration(age);
  if (configuration) return { name, isInForce: false, configuration };
  throw new Fault('no-logger', `there is no configuration ${given}`, {
    remedy: `${current} is the present one, and ${segmentName(node, 0)} the one before it.`,
  });
}

export function logparmOf(node: Node): FileName {
  return parseFileName('LOGPARM', globalsOf(node).parameterSubvolume);
}
