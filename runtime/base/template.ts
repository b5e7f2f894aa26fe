/** Text with `{key}` in it, as the rule `set`, file names and the text format have. `{{` and `}}` are plain braces. */

export interface Template {
  /** What stands in the braces. */
  keys: string[];
  /** The text before each key, and then the text after the last. */
  literals: string[];
  fill(textFor: (key: string) => string): string;
}

export function parseTemplate(text: string): Template {
  const literals = [""];
  const keys: string[] = [];
  for (const [token, key] of text.matchAll(/\{\{|\}\}|\{([^{}]+)\}|[^]/g)) {
    if (key === undefined) literals[keys.length] += token[0];
    else literals[keys.push(key)] = "";
  }
  return {
    keys,
    literals,
    fill: (textFor) => keys.reduce((filled, key, index) => filled + textFor(key) + literals[index + 1], literals[0]),
  };
}
