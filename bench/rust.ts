/** The peer in peers/rust. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { UsageError } from "../runtime/base/errors.ts";
import { inProject } from "./frame.ts";

const DEBIAN_CRATES = "/usr/share/cargo/registry";

/** Builds it, from Debian's crates where those are installed and else from the usual registry, and gives a command. */
export function rustCommand(...args: string[]): string[] {
  const fromDebian = existsSync(DEBIAN_CRATES)
    ? ['source.crates-io.replace-with="debian"', `source.debian.directory="${DEBIAN_CRATES}"`]
    : [];
  const build = ["build", "--release", "--quiet", ...fromDebian.flatMap((setting) => ["--config", setting])];
  if (spawnSync("cargo", build, { cwd: inProject("bench/peers/rust"), stdio: "inherit" }).status !== 0) {
    throw new UsageError("cargo could not build the Rust peer", { hint: "install Rust and cargo" });
  }
  return [inProject("bench/peers/rust/target/release/baseline"), ...args];
}
