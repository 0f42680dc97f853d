import { typeOf, type Field } from '@trailgate/layouts';
import type { ReadOptions } from '../format.ts';
import { DateSpelling, plainTime } from './dates.ts';
import { NumberSpelling } from './numbers.ts';

/** Gives a value as a person or a spreadsheet wrote it the spelling that its field takes. */
export type Speller = (written: string) => string;

/** The ways in which one file writes its numbers and dates. Text is never respelled. */
export class Spellings {
  private readonly numbers: NumberSpelling;
  private readonly dates: DateSpelling;

  constructor({ decimal, dateOrder }: ReadOptions, pointIsUsual: boolean) {
    this.numbers = new NumberSpelling(decimal, pointIsUsual);
    this.dates = new DateSpelling(dateOrder);
  }

  of(field: Field): Speller {
    const type = typeOf(field);
    switch (type.kind) {
      case 'display':
      case 'packed':
      case 'binary':
      case 'float':
        return (written) => this.numbers.plain(written);
      case 'datetime':
        if (type.from === 'hour') return plainTime;
        return type.from === 'year' ? (written) => this.dates.plain(written) : String;
      case 'text':
      case 'varchar':
      case 'interval':
      case 'unbounded':
        return String;
    }
  }
}
