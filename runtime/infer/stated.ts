/** What a schema states of an element or a value, where a sample could only count. */

export type InferredType = "int" | "float" | "decimal" | "bool" | "date" | "datetime";

export interface StatedType {
  /** Undefined means text. */
  type?: InferredType;
  scale?: number;
  /** The type holds only part of what is valid: a float lacks INF and NaN, and a date lacks a zone. */
  isPartial?: boolean;
  /** What an attribute is if it is absent. */
  default?: string;
  documentation?: string;
}

export interface StatedElement {
  repeats: boolean;
  isOptional: boolean;
  /** An `any` beside it allows a second element of its name. That one is kept in the parent's markup. */
  mayComeAgain?: boolean;
  /** It may lie inside an element of its name and type. Only one of its paths describes its content, which holds for them all. */
  recurs?: boolean;
  /** Why its children are not all described, so that its markup must be kept. */
  markup?: string;
  /** It may have attributes that are not described. */
  hasAnyAttribute?: boolean;
  documentation?: string;
}

/** The type for the values of both. */
export function eitherType(a: StatedType, b: StatedType): StatedType {
  const shared = {
    default: a.default === b.default ? a.default : undefined,
    documentation: a.documentation ?? b.documentation,
  };
  const isExact = ({ type }: StatedType): boolean => type === "int" || type === "decimal";
  if (a.type === b.type && a.type !== "decimal") {
    return { ...shared, type: a.type, isPartial: a.isPartial || b.isPartial };
  }
  if (!isExact(a) || !isExact(b)) return shared;
  const [one, other] = [a, b].map(({ type, scale }) => type === "int" ? 0 : scale);
  return {
    ...shared,
    type: "decimal",
    scale: one === undefined || other === undefined ? undefined : Math.max(one, other),
  };
}
