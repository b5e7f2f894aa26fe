// The values that records are made of. A value's text and items are never changed, so several may share them.
import { ABSENT, BOOLEAN, LIST, NULL, OBJECT, STRING } from "../program";
import type { Key } from "./keys";
import { address, allocate, copy, none } from "./memory";

export const VALUE_SIZE: usize = 16;

const WORDS = memory.data<u8>([110, 117, 108, 108, 116, 114, 117, 101, 102, 97, 108, 115, 101]); // null true false

/** Whether text is held as the content of a JSON string, or as it is. */
export let isEscaped = false;

export function setEscaped(chosen: bool): void {
  isEscaped = chosen;
}

/** `from` and `to` span the items of a list, the members of an object, or the text of anything else. */
@unmanaged
export class Value {
  /** Only for a member of an object. */
  key: Key;
  kind: i32;
  from: usize;
  to: usize;

  @inline
  get first(): Value {
    return changetype<Value>(this.from);
  }

  @inline
  get end(): Value {
    return changetype<Value>(this.to);
  }

  /** The item or member after this one. */
  @inline
  get next(): Value {
    return changetype<Value>(address(this) + VALUE_SIZE);
  }

  @inline
  get size(): usize {
    return this.to - this.from;
  }

  /** Like all the setters, it leaves the key. */
  @inline
  set(kind: i32, from: usize, to: usize): void {
    this.kind = kind;
    this.from = from;
    this.to = to;
  }

  @inline
  setItems(kind: i32, first: Value, end: Value): void {
    this.set(kind, address(first), address(end));
  }

  @inline
  assign(other: Value): void {
    this.set(other.kind, other.from, other.to);
  }

  @inline
  assignWithKey(other: Value): void {
    v128.store(address(this), v128.load(address(other)));
  }

  @inline
  setNull(): void {
    this.set(NULL, WORDS, WORDS + 4);
  }

  @inline
  setAbsent(): void {
    this.set(ABSENT, 0, 0);
  }

  setBoolean(truth: bool): void {
    this.set(BOOLEAN, WORDS + (truth ? 4 : 8), WORDS + (truth ? 8 : 13));
  }

  /** Copies the text into the arena. */
  @inline
  setCopiedText(from: usize, to: usize): void {
    const at = allocate(to - from);
    this.set(STRING, at, copy(at, from, to - from));
  }

  /** Gives a list or an object items of its own, which may be changed, with room for `extra` bytes more. */
  ownItems(extra: usize): void {
    const at = allocate(this.size + extra);
    this.set(this.kind, at, copy(at, this.from, this.size));
  }

  /** Null unless this is an object with that key. */
  member(key: Key): Value {
    if (this.kind != OBJECT) return none<Value>();
    for (let member = this.first; member != this.end; member = member.next) if (member.key == key) return member;
    return none<Value>();
  }

  /** Replaces each list in this list by its items, and leaves out what is absent. */
  flatten(): void {
    let size: usize = 0;
    for (let item = this.first; item != this.end; item = item.next) size += item.kind == LIST ? item.size : VALUE_SIZE;
    const start = allocate(size);
    let top = start;
    for (let item = this.first; item != this.end; item = item.next) {
      if (item.kind == LIST) {
        for (let at = item.from; at < item.to; at += VALUE_SIZE) top = copy(top, at, VALUE_SIZE);
      } else if (item.kind != ABSENT) top = copy(top, address(item), VALUE_SIZE);
    }
    this.set(LIST, start, top);
  }

  /** Becomes a list that holds what it was. */
  wrapInList(): void {
    const item = allocateValues(1);
    item.assign(this);
    this.setItems(LIST, item, item.next);
  }
}

// @inline
export function allocateValues(count: usize): Value {
  return changetype<Value>(allocate(count * VALUE_SIZE));
}
