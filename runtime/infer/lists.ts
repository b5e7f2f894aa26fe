/** Gathers items into a list for each key. */

/** The list under a key, which is added to the map if it has none. */
export function listAt<Key, Item>(lists: Map<Key, Item[]>, key: Key): Item[] {
  return lists.get(key) ?? lists.set(key, []).get(key)!;
}
