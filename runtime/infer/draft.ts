/** An inferred recipe before it is written out. */

export interface DraftField {
  name: string;
  path: string;
  key?: string;
  value?: string;
  type?: string;
  list?: boolean;
  fields?: DraftField[];
  /** The share of its parents that have it, from 0 to 1. */
  fill?: number;
  example?: string;
  remark?: string;
}

export interface DraftTable {
  name: string;
  select: string;
  /** How many records the input had. */
  count: number;
  /** Lines of a comment above it. */
  remarks?: string[];
  nested?: boolean;
  key?: string;
  /** The table whose key `_parent` holds. */
  parent?: string;
  fields: DraftField[];
}
