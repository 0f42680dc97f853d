import { matchesFile, type FileName, type FilePattern } from '@trailgate/layouts';
import type { Collection, Documents } from '../storage/documents.ts';

/** What BIND PROGRAMS or LINK PROGRAMS has done. A wildcard covers later programs too. */
export interface Binding {
  readonly programs: FilePattern;
  readonly library: FileName;
  readonly boundAtMs: number;
}

/** A program that changed a logged file while it was not bound. */
export interface Sighting {
  readonly program: FileName;
  readonly file: FileName;
  readonly seenAtMs: number;
}

/** Which programs GGSLIB intercepts. Change it only while writing. */
export class Programs {
  readonly bindings: Collection<Binding>;
  readonly sightings: Collection<Sighting>;

  constructor(documents: Documents) {
    this.bindings = documents.collection('program-binding');
    this.sightings = documents.collection('program-sighting');
  }

  /** Its own, before that of a wildcard. */
  bindingOf(program: FileName): Binding | undefined {
    // When a whole set is asked about, a ? would take its * for one character.
    const covers = ({ programs }: Binding): boolean =>
      matchesFile(programs, program) && !(programs.includes('?') && program.includes('*'));
    return this.bindings.get(program) ?? this.bindings.all().find(covers);
  }
}
