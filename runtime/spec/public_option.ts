/** What the options of a rule made by `defineTransform` can be built from. */
export { boolean, choice, integer, list, map, optional, pairs, pattern, required, text, value } from "./option.ts";
