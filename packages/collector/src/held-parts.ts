import { describeSize, Fault } from '@trailgate/diagnostics';

/** Twice the largest block. */
const MAX_APPEND_BYTES = 512 * 2 ** 20;
/** What keeping a part costs, even an empty one. */
const PART_OVERHEAD_BYTES = 256;

/** The parts of an append that is too large for one frame. They are stored together, or not at all. */
export class HeldParts<Part> {
  private parts: Part[] = [];
  private sizeBytes = 0;

  constructor(private readonly sizeOf: (part: Part) => number) {}

  add(parts: readonly Part[]): void {
    for (const part of parts) {
      this.sizeBytes += PART_OVERHEAD_BYTES + this.sizeOf(part);
      this.requireRoom();
      this.parts.push(part);
    }
  }

  /** After one refusal it refuses for good, so that nothing is stored with a part missing. */
  take(): Part[] {
    this.requireRoom();
    this.sizeBytes = 0;
    return this.parts.splice(0);
  }

  private requireRoom(): void {
    if (this.sizeBytes <= MAX_APPEND_BYTES) return;
    this.parts = [];
    const problem = `one append is over the limit of ${describeSize(MAX_APPEND_BYTES)}`;
    throw new Fault('too-large', problem, {
      remedy: 'Leave the largest columns out, or share the maps among several Extracts.',
    });
  }
}
