/** What the command line needs of a subcommand. */

export interface Subcommand {
  /** One line for `xmladle --help`. */
  summary: string;
  /** `main` gets the arguments after the name and the names of all subcommands, and gives the exit code. */
  load(): Promise<{ main(args: string[], subcommands: string[]): Promise<number> }>;
}
