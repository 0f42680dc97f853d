import {
  expandColumns,
  findColumn,
  isRedefinition,
  requireColumn,
  sqlColumnFinder,
  type Column,
  type ExpandedColumn,
  type Layout,
} from '@trailgate/layouts';
import { expandOptionsOf, type Settings } from '@trailgate/params';
import { isTable } from './column-types.ts';

/** The columns of a layout, under the names that EXPANDDDL gives them. */
export class ColumnNames {
  readonly isExpandedAsTold: boolean;
  private readonly options: ReturnType<typeof expandOptionsOf>;
  private columns: readonly ExpandedColumn[] | undefined;
  private readonly omitsRedefinitions: boolean;
  private generated: ReturnType<typeof sqlColumnFinder> | undefined;

  constructor(
    readonly layout: Layout,
    expansion: Settings['EXPANDDDL'],
  ) {
    this.options = expandOptionsOf(expansion?.options ?? {});
    this.isExpandedAsTold = expansion !== undefined;
    this.omitsRedefinitions = this.options.includeRedefinitions === false;
  }

  get isTable(): boolean {
    return isTable(this.layout);
  }

  /** Those that the default map pairs up. */
  get elementary(): ExpandedColumn[] {
    return this.expanded.filter(({ elementary }) => elementary);
  }

  find(name: string): Column | undefined {
    return this.findExpanded(name) ?? findColumn(this.layout, name);
  }

  require(name: string): Column {
    return this.findExpanded(name) ?? requireColumn(this.layout, name);
  }

  /** The column that DDLGEN gives this name to. */
  findGenerated(name: string): Column | undefined {
    const column = (this.generated ??= sqlColumnFinder(this.layout))(name);
    const isOmitted =
      this.omitsRedefinitions && column?.path.some(({ field }) => isRedefinition(field));
    return isOmitted ? undefined : column;
  }

  /** Only when asked: an entry that copies thousands of files names no column of any. */
  private get expanded(): readonly ExpandedColumn[] {
    return (this.columns ??= expandColumns(this.layout, this.options));
  }

  private findExpanded(name: string): Column | undefined {
    return this.expanded.find((each) => !each.duplicate && each.name.toUpperCase() === name)
      ?.column;
  }
}
