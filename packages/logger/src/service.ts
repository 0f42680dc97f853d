import { LOOPBACK, type Handlers, type Service } from '@trailgate/runtime';
import type { Logger } from './logger.ts';
import { answer } from './requests.ts';

/** A Logger as GGSCI and `trailgate wait` meet it. */
export class LoggerService implements Service {
  readonly host = LOOPBACK;
  readonly ports = [0];

  constructor(private readonly logger: Logger) {}

  serve(): Handlers {
    const { logger } = this;
    return {
      status: () => ({
        activity: 'logging',
        reached: logger.trail.position,
        end: logger.queue.log.end(),
      }),
      send: ({ text }) => ({ text: answer(logger, text).join('\n') }),
    };
  }

  run(): Promise<void> {
    return this.logger.run();
  }
}
