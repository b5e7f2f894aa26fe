// Tables that find a word by its text, and the one that gives each key of an object its identity.
import { BACKSLASH, byteAt, COLON, QUOTE, ZERO } from "./ascii";
import { address, allocateIn, type Arena, cacheArena, isSameBytes, none, programArena } from "./memory";

@unmanaged
export class TableEntry {
  from: usize;
  to: usize;
  word: usize;
}

const ENTRY_SIZE: usize = 12;

function hash(from: usize, to: usize): u32 {
  let sum = u64(to - from);
  for (; from + 8 <= to; from += 8) sum = rotl<u64>((sum ^ load<u64>(from)) * 0x7e3779b97f4a7c15, 29);
  if (from < to) sum ^= load<u64>(from) << u64(64 - 8 * (to - from));
  return u32((sum ^ sum >> 32) * 0x7e3779b97f4a7c15 >> 32);
}

/** A hash table with open addressing. A zeroed one is empty. It doesn't copy its texts. */
@unmanaged
export class TextTable {
  entries: usize;
  capacity: usize;
  count: usize;

  /** 0 if it lacks the text. */
  find(from: usize, to: usize): usize {
    return this.count ? this.entryFor(from, to).word : 0;
  }

  add(from: usize, to: usize, word: usize): void {
    if (this.count * 2 >= this.capacity) this.grow();
    const entry = this.entryFor(from, to);
    if (!entry.word) this.count++;
    entry.from = from;
    entry.to = to;
    entry.word = word;
  }

  private entryFor(from: usize, to: usize): TableEntry {
    let index = usize(hash(from, to));
    while (true) {
      const entry = changetype<TableEntry>(this.entries + (index++ & this.capacity - 1) * ENTRY_SIZE);
      if (!entry.word || isSameBytes(entry.from, entry.to, from, to)) return entry;
    }
  }

  private grow(): void {
    const start = this.entries;
    const end = start + this.capacity * ENTRY_SIZE;
    this.capacity = max<usize>(16, this.capacity * 2);
    this.entries = allocateIn(cacheArena, this.capacity * ENTRY_SIZE);
    this.count = 0;
    for (let at = start; at < end; at += ENTRY_SIZE) {
      const entry = changetype<TableEntry>(at);
      if (entry.word) this.add(entry.from, entry.to, entry.word);
    }
  }
}

export function addToTable(table: TextTable, from: usize, to: usize, word: usize): void {
  table.add(from, to, word);
}

const KEY_HEADER: usize = 32;

/**
 * A key of an object. There is one for each name, so keys are compared by address. Its JSON, `"key":`, lies right
 * behind it.
 */
@unmanaged
export class Key {
  id: i32;
  /** Of `"key":`. */
  length: usize;
  /**
   * For finding repeated keys: the number of the last object that had this key, and the key's member in that object.
   */
  seenIn: u64;
  member: usize;
  previous: Key;
  /** Marks a stand-in for a key that a later rule drops. Until then it may still clash with another. */
  isDropped: i32;

  @inline
  get json(): usize {
    return address(this) + KEY_HEADER;
  }
}

const keys = changetype<TextTable>(memory.data(16, 16));
let lastKey: Key = none<Key>();
let lastPinned: Key = none<Key>();
let keyArena: Arena = programArena;
/** Whether a key may ever have been a number or held a backslash, which `JSON.parse` would not leave as it is. */
export let hasOddKeys = false;
let objectCount: u64 = 0;

/** A number for `Key.seenIn` that no key has yet. */
export function nextObject(): u64 {
  return ++objectCount;
}

export function keyCount(): i32 {
  return lastKey ? lastKey.id + 1 : 0;
}

/** The key whose name is this content of a JSON string. */
export function internKey(from: usize, to: usize): Key {
  const known = keys.find(from, to);
  if (known) return changetype<Key>(known);
  const length = to - from;
  const key = changetype<Key>(allocateIn(keyArena, KEY_HEADER + length + 3));
  key.id = keyCount();
  key.length = length + 3;
  key.previous = lastKey;
  if (byteAt(from) - ZERO < 10) hasOddKeys = true;
  for (let at = from; at < to; at++) if (byteAt(at) == BACKSLASH) hasOddKeys = true;
  store<u8>(key.json, QUOTE);
  memory.copy(key.json + 1, from, length);
  store<u16>(key.json + 1 + length, QUOTE | COLON << 8);
  keys.add(key.json + 1, key.json + 1 + length, address(key));
  return lastKey = key;
}

export function resetKeys(): void {
  hasOddKeys = false;
  lastPinned = none<Key>();
  keyArena = programArena;
  forgetKeys();
}

/** The keys so far are the program's own, and outlast `forgetKeys`. */
export function pinKeys(): void {
  lastPinned = lastKey;
  keyArena = cacheArena;
}

/** To be called once the cache arena has been cleared. */
export function forgetKeys(): void {
  memory.fill(address(keys), 0, offsetof<TextTable>());
  lastKey = lastPinned;
  for (let key = lastKey; key; key = key.previous) keys.add(key.json + 1, key.json + key.length - 2, address(key));
}
