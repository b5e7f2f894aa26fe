// Arenas, growing buffers, and caches by id. All of their memory comes from the host, which frees it with the program.
import * as host from "./host";

export function address<T>(structure: T): usize {
  return changetype<usize>(structure);
}

/** The null pointer. Structures are tested with `if`, which spares the compiler's null checks. */
export function none<T>(): T {
  return changetype<T>(0);
}

/** Copies in whole vectors, so it may write up to 16 bytes past the end. Gives the end. */
// @inline
export function copy(to: usize, from: usize, length: usize): usize {
  v128.store(to, v128.load(from));
  if (length > 16) {
    v128.store(to, v128.load(from, 16), 16);
    if (length > 32) copyLong(to, from, length);
  }
  return to + length;
}

function copyLong(to: usize, from: usize, length: usize): void {
  if (length > 256) memory.copy(to, from, length);
  else for (let at: usize = 32; at < length; at += 16) v128.store(to + at, v128.load(from + at));
}

/** Below, at or above 0 as one span of bytes sorts before, with or after another. */
export function compareBytes(a: usize, aEnd: usize, b: usize, bEnd: usize): i32 {
  for (; a < aEnd && b < bEnd; a++, b++) if (load<u8>(a) != load<u8>(b)) return i32(load<u8>(a)) - i32(load<u8>(b));
  return i32(a < aEnd) - i32(b < bEnd);
}

export function isSameBytes(a: usize, aEnd: usize, b: usize, bEnd: usize): bool {
  return aEnd - a == bEnd - b && !compareBytes(a, aEnd, b, bEnd);
}

/** Room behind a block or a buffer, for what `copy` writes too much and for a few bytes of punctuation. */
const SLACK: usize = 64;
const BLOCK_SIZE: usize = 64 * 1024;
const BLOCK_HEADER: usize = 16;

@unmanaged
export class Block {
  next: Block;
  /** The lowest bit is set for a block that holds a single large allocation. */
  size: usize;
}

/** Memory that is handed out piece by piece and taken back all at once. */
@unmanaged
export class Arena {
  top: usize;
  end: usize;
  blocks: Block;
  /** The bytes in its blocks, as they were first allocated. */
  size: usize;
}

/** The one that `allocate` takes from. */
export let arena: Arena = none<Arena>();
/**
 * `programArena` lasts as long as the program. `cacheArena` holds what depends on the input's names, and may be
 * cleared.
 */
export const programArena = changetype<Arena>(memory.data(16, 16));
export const cacheArena = changetype<Arena>(memory.data(16, 16));
let spareBlocks: Block = none<Block>();

export function useArena(chosen: Arena): void {
  arena = chosen;
}

/** Like `useArena`, and gives the arena that was in use. */
export function swapArena(chosen: Arena): Arena {
  const before = arena;
  arena = chosen;
  return before;
}

/** Forgets the last program's memory, which the host has freed. */
export function resetMemory(): void {
  memory.fill(address(programArena), 0, offsetof<Arena>());
  memory.fill(address(cacheArena), 0, offsetof<Arena>());
  spareBlocks = none<Block>();
}

// @inline
export function allocate(size: usize): usize {
  const at = arena.top;
  size = size + 15 & ~15;
  if (size >= arena.end - at) return allocateBlock(size);
  arena.top = at + size;
  return at;
}

function allocateBlock(size: usize): usize {
  const isLarge = size > BLOCK_SIZE / 2;
  let block = spareBlocks;
  if (block && !isLarge) spareBlocks = block.next;
  else block = changetype<Block>(host.allocate(BLOCK_HEADER + (isLarge ? size + SLACK : BLOCK_SIZE + SLACK)));
  block.next = arena.blocks;
  block.size = isLarge ? size + 1 : BLOCK_SIZE;
  arena.blocks = block;
  arena.size += block.size;
  const at = address(block) + BLOCK_HEADER;
  if (isLarge) return at;
  arena.top = at + size;
  arena.end = at + BLOCK_SIZE;
  return at;
}

/** Zeroed bytes from a given arena. */
export function allocateIn(chosen: Arena, size: usize): usize {
  const before = swapArena(chosen);
  const at = allocate(size);
  arena = before;
  memory.fill(at, 0, size);
  return at;
}

/** Moves bytes that the current arena holds to `size` bytes of room. A block of their own grows where it can. */
export function enlarge(at: usize, used: usize, size: usize): usize {
  const block = arena.blocks;
  if (!block || at != address(block) + BLOCK_HEADER || block.size == BLOCK_SIZE) {
    const moved = allocate(size);
    memory.copy(moved, at, used);
    return moved;
  }
  arena.blocks = changetype<Block>(host.reallocate(address(block), BLOCK_HEADER + used, BLOCK_HEADER + size + SLACK));
  arena.blocks.size = size | 1;
  return address(arena.blocks) + BLOCK_HEADER;
}

export function clearArena(cleared: Arena): void {
  for (let block = cleared.blocks; block;) {
    const next = block.next;
    if (block.size == BLOCK_SIZE) {
      block.next = spareBlocks;
      spareBlocks = block;
    } else host.free(address(block));
    block = next;
  }
  v128.store(address(cleared), i32x4.splat(0));
}

/** Bytes that move when they grow. A zeroed one is empty. */
@unmanaged
export class Buffer {
  start: usize;
  length: usize;
  capacity: usize;

  /** Makes room for `size` more bytes, and gives the place for them. */
  @inline
  reserve(size: usize): usize {
    if (size >= this.capacity - this.length) this.grow(size);
    return this.start + this.length;
  }

  @inline
  push(size: usize): usize {
    const at = this.reserve(size);
    this.length += size;
    return at;
  }

  grow(size: usize): void {
    const needed = u64(this.length) + u64(size);
    // Beyond the address space the host refuses it.
    this.capacity = usize(min<u64>(needed + (needed > 1 << 24 ? needed / 4 : needed) + 64, 0xffff0000));
    this.start = host.reallocate(this.start, this.length, this.capacity + SLACK);
  }

  free(): void {
    if (this.start) host.free(this.start);
    this.clear();
  }

  /** Forgets memory that the host has freed. */
  clear(): void {
    this.start = this.length = this.capacity = 0;
  }
}

/** Remembers a word for each id of a name or a key. The host works out those that it lacks. */
@unmanaged
export class Cache {
  words: usize;
  count: u32;

  /** 0 if it is not known yet. */
  @inline
  peek(id: i32): usize {
    return u32(id) < this.count ? load<usize>(this.words + id * 4) : 0;
  }

  /** `subject` is what the host is asked about: the name's id, or the key's address. */
  @inline
  get(id: i32, subject: usize = id): usize {
    const word = this.peek(id);
    return word ? word : this.set(id, host.resolve(address(this), subject));
  }

  set(id: i32, word: usize): usize {
    if (u32(id) >= this.count) {
      const count = 2 * u32(id) + 8;
      const words = allocateIn(cacheArena, count * 4);
      memory.copy(words, this.words, this.count * 4);
      this.words = words;
      this.count = count;
    }
    store<usize>(this.words + id * 4, word);
    return word;
  }
}

export function emptyBuffer(buffer: Buffer): void {
  buffer.length = 0;
}
