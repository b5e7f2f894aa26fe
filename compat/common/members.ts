import { setKey } from "../../runtime/base/value.ts";

/** An element's attributes and children by name. */
export type Members = Record<string, unknown>;

/** Stores a value under its name. A name that repeats holds a list, as does any with `alwaysList`. */
export function addMember(members: Members, name: string, value: unknown, alwaysList: boolean): void {
  if (!Object.hasOwn(members, name)) return setKey(members, name, alwaysList ? [value] : value);
  const earlier = members[name];
  if (Array.isArray(earlier)) earlier.push(value);
  else setKey(members, name, [earlier, value]);
}

/** An object from the scanner's list of names and values. */
export function attributesOf(attributes: string[]): Record<string, string> {
  const members: Record<string, string> = {};
  for (let i = 0; i < attributes.length; i += 2) setKey(members, attributes[i], attributes[i + 1]);
  return members;
}
