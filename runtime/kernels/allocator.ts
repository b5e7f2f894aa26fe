/** Hands out the addresses of a Wasm memory. It is asked seldom, and for large blocks, so a sorted list will do. */
export class Allocator {
  /** The end of the last block. */
  top: number;
  readonly #sizes = new Map<number, number>();
  /** The free spans below `top`, in order. No two touch. */
  readonly #gaps: { from: number; to: number }[] = [];

  constructor(start: number) {
    this.top = start;
  }

  get addresses(): number[] {
    return [...this.#sizes.keys()];
  }

  allocate(size: number): number {
    size = aligned(size);
    const index = this.#gaps.findIndex(({ from, to }) => to - from >= size);
    const address = index < 0 ? this.top : this.#gaps[index].from;
    this.#take(index, size);
    this.#sizes.set(address, size);
    return address;
  }

  /** Makes a block larger where it is, if there is room behind it. */
  extend(address: number, size: number): boolean {
    const end = address + this.#sizes.get(address)!;
    const more = address + aligned(size) - end;
    const index = this.#gaps.findIndex(({ from, to }) => from === end && to - from >= more);
    if (index < 0 && end < this.top) return false;
    this.#take(index, more);
    this.#sizes.set(address, aligned(size));
    return true;
  }

  free(address: number): void {
    const gaps = this.#gaps;
    const gap = { from: address, to: address + this.#sizes.get(address)! };
    this.#sizes.delete(address);
    let index = gaps.findLastIndex(({ from }) => from < address) + 1;
    if (gaps[index]?.from === gap.to) gap.to = gaps.splice(index, 1)[0].to;
    if (gaps[index - 1]?.to === gap.from) gap.from = gaps.splice(--index, 1)[0].from;
    if (gap.to === this.top) this.top = gap.from;
    else gaps.splice(index, 0, gap);
  }

  /** Takes bytes from the start of a gap, or from the top if the index is -1. */
  #take(index: number, size: number): void {
    if (index < 0) this.top += size;
    else if ((this.#gaps[index].from += size) === this.#gaps[index].to) this.#gaps.splice(index, 1);
  }
}

function aligned(size: number): number {
  return Math.ceil(size / 64) * 64;
}
