import { setTimeout } from 'node:timers/promises';
import { Breach } from './copies.ts';
import { Model } from './model.ts';

const TICK_MS = 40;
const STEPS_A_TICK = 8;
/** How far the application may run ahead, so that a slow machine is not buried. */
const MOST_UNACKNOWLEDGED = 30;
const MOST_UNDELIVERED = 400;

/** One application, its source, and the copies that must follow that. */
export class Flow {
  copies = [];
  application;
  #working;
  #isPaused = false;
  #commitsAtStart = 0;

  constructor(dice, source, hire, manner) {
    this.model = new Model(dice, manner);
    this.source = source;
    this.hire = hire;
  }

  get acknowledged() {
    return this.#commitsAtStart + (this.application?.acknowledged ?? 0);
  }

  get delivered() {
    return Math.min(...this.copies.map(({ commits }) => commits));
  }

  /** Keeps an application at work, and hires another whenever one ends. */
  start(world) {
    this.#isPaused = false;
    this.#working = this.#work(world).catch((error) => world.fail(error));
  }

  /** Kills the application. The model then has just what the source has. */
  async pause() {
    this.#isPaused = true;
    this.application?.kill();
    await this.#working;
  }

  /** Takes up from what the source holds, which must be `least` commits or more. */
  async resume(least) {
    const { source, model } = this;
    source.commits = least;
    let rows;
    while (!(rows = await source.look(model))) await setTimeout(TICK_MS);
    const ahead = this.copies.find((copy) => copy.rows && copy.commits > source.commits);
    if (ahead) throw new Breach(`${ahead.name} holds a commit that ${source.name} does not`);
    model.resume(source.commits, rows);
    this.#commitsAtStart = source.commits;
    this.application = undefined;
  }

  async #work(world) {
    while (!this.#isPaused) {
      const application = (this.application = this.hire());
      const timer = setInterval(() => this.#feed(application), TICK_MS);
      const lastWords = await application.ended;
      clearInterval(timer);
      await this.resume(this.acknowledged);
      if (!lastWords) continue;
      world.judge(`the application of ${this.source.name}`, lastWords);
      await setTimeout(5 * TICK_MS);
    }
  }

  #feed(application) {
    const { model } = this;
    for (let steps = 0; steps < STEPS_A_TICK; steps++) {
      if (model.commits - this.acknowledged >= MOST_UNACKNOWLEDGED) return;
      if (this.acknowledged - this.delivered >= MOST_UNDELIVERED) return;
      application.play(model.next());
    }
  }
}
