import { parseSubvolumeName, withoutNode, type SubvolumeName } from '@trailgate/layouts';

export interface Installation {
  readonly prefix: string;
  readonly parameterSubvolume: SubvolumeName;
  readonly reportSubvolume: SubvolumeName;
}

/** The names that the defines =GGS_PREFIX, =GGS_PARAMS and =GGS_REPORT can change. */
export function installationOf(define?: (name: string) => string | undefined): Installation {
  const prefix = withoutNode(define?.('=GGS_PREFIX') ?? '$GG');
  const subvolume = (name: string, suffix: string): SubvolumeName =>
    parseSubvolumeName(withoutNode(define?.(name) ?? prefix.slice(1) + suffix));
  return {
    prefix,
    parameterSubvolume: subvolume('=GGS_PARAMS', 'SPARM'),
    reportSubvolume: subvolume('=GGS_REPORT', 'SRPT'),
  };
}
