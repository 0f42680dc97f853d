import { createHash } from 'node:crypto';
import { seededRandom } from '../support/programs.ts';

/** Repeatable choices. Each part of a run has dice of its own, so that timing in one moves no other. */
export class Dice {
  constructor(name) {
    this.name = String(name);
    this.below = seededRandom(createHash('sha256').update(this.name).digest().readUInt32BE());
  }

  for(part) {
    return new Dice(`${this.name}/${part}`);
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  shuffled(items) {
    const left = [...items];
    return items.map(() => left.splice(this.below(left.length), 1)[0]);
  }
}
