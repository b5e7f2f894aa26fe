/** Splits arguments into options and positionals, as `parseArgs` does. Loading `node:util` for it would slow each start. */

export interface Token {
  /** The long name, or an unknown short option's letter. */
  name: string;
  /** As written: `--output` or `-o`. */
  rawName: string;
  value?: string;
  /** Whether the value was in the option's own argument, as in `--limit=5` or `-n5`. */
  isInline: boolean;
}

export function tokensOf(
  args: string[],
  options: Record<string, { short?: string; value?: unknown }>,
): { tokens: Token[]; positionals: string[] } {
  const tokens: Token[] = [];
  const positionals: string[] = [];
  let next = 0;
  const takesValue = (name: string): boolean => Object.hasOwn(options, name) && Boolean(options[name].value);
  function add(name: string, rawName: string, inline: string | undefined): void {
    const value = inline ?? (takesValue(name) ? args[next++] : undefined);
    tokens.push({ name, rawName, value, isInline: inline !== undefined });
  }

  while (next < args.length) {
    const arg = args[next++];
    if (arg === "--") return { tokens, positionals: [...positionals, ...args.slice(next)] };
    const long = /^--(.[^=]*)(?:=(.*))?$/s.exec(arg);
    if (long) add(long[1], `--${long[1]}`, long[2]);
    else if (arg === "-" || !arg.startsWith("-")) positionals.push(arg);
    else {
      for (let at = 1; at < arg.length; at++) {
        const name = Object.keys(options).find((name) => options[name].short === arg[at]) ?? arg[at];
        add(name, `-${arg[at]}`, takesValue(name) && at + 1 < arg.length ? arg.slice(at + 1) : undefined);
        if (takesValue(name)) break;
      }
    }
  }
  return { tokens, positionals };
}
