// Where the regions lie. Each has slack behind its end, so a kernel may read and write whole vectors past a span.
import { REGISTERS } from "../protocol";

if (__heap_base > usize(REGISTERS)) unreachable();

export let input: usize = 0;
export let attributes: usize = 0;
export let attributesEnd: usize = 0;
export let text: usize = 0;
export let textEnd: usize = 0;

export function setRegions(
  inputAt: usize,
  attributesAt: usize,
  attributesSize: usize,
  textAt: usize,
  textSize: usize,
): void {
  input = inputAt;
  attributes = attributesAt;
  attributesEnd = attributesAt + attributesSize;
  text = textAt;
  textEnd = textAt + textSize;
}

export function register(index: i32): usize {
  return load<u32>(REGISTERS + index * 4);
}

export function setRegister(index: i32, value: usize): void {
  store<u32>(REGISTERS + index * 4, value as u32);
}
