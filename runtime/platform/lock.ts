/**
 * Locks that the operating system holds for a process. They last while it is stopped and end when it dies, so no
 * process id or clock has to be judged. The runtimes share no call for a file lock, but SQLite takes one.
 */
import { createHash } from "node:crypto";
import { rmSync, statSync } from "node:fs";
import process from "node:process";
import type { DatabaseSync } from "node:sqlite";
import { reasonOf } from "../base/errors.ts";
import { codeOf } from "./descriptor.ts";

export type LockAttempt =
  | { kind: "taken"; release(): void }
  | { kind: "busy" }
  | { kind: "unsupported"; reason: string };

/** Takes the lock at `path` without waiting. Its folder must be there. */
export async function tryLock(path: string): Promise<LockAttempt> {
  let sqlite;
  try {
    sqlite = await import("node:sqlite");
  } catch (error) {
    const hasNamedSockets = process.platform === "linux" || process.platform === "win32";
    return hasNamedSockets ? lockByListening(path) : { kind: "unsupported", reason: reasonOf(error) };
  }
  const attempt = lockFile(path, sqlite.DatabaseSync);
  if (attempt.kind === "taken") return attempt;
  // SQLite fails in the same way when the lock is taken and when the file system has no locks. Trying to lock a file
  // that nobody else knows tells the two apart.
  const sparePath = `${path}.${crypto.randomUUID().slice(-8)}`;
  const spare = lockFile(sparePath, sqlite.DatabaseSync);
  if (spare.kind !== "taken") {
    for (const name of [sparePath, path]) rmSync(name, { force: true });
    return spare;
  }
  spare.release();
  return { kind: "busy" };
}

function lockFile(path: string, Database: typeof DatabaseSync): LockAttempt {
  const inode = () => statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;
  for (;;) {
    const before = inode();
    const database = new Database(path);
    try {
      database.exec("PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE");
    } catch (error) {
      database.close();
      return { kind: "unsupported", reason: reasonOf(error) };
    }
    // The last holder may have removed the file between its opening and its locking.
    if (before !== undefined && inode() === before) return { kind: "taken", release: () => unlock(path, database) };
    database.close();
  }
}

/**
 * The file is removed before it is unlocked, or this might remove a file that the next holder has just locked. Windows
 * forbids removing an open file, so there the order is reversed.
 */
function unlock(path: string, database: DatabaseSync): void {
  const steps = [() => rmSync(path, { force: true }), () => database.close()];
  for (const step of process.platform === "win32" ? steps.reverse() : steps) step();
}

/** Only one process on a machine can listen under a name. These names are no files, and go with the process. */
async function lockByListening(path: string): Promise<LockAttempt> {
  const name = `xmladle-${createHash("sha256").update(path).digest("hex")}`;
  const server = (await import("node:net")).createServer((socket) => socket.destroy()).unref();
  return new Promise((resolve) => {
    server.on("error", (error) => {
      resolve(codeOf(error) === "EADDRINUSE" ? { kind: "busy" } : { kind: "unsupported", reason: reasonOf(error) });
    });
    server.listen(
      { path: process.platform === "win32" ? `\\\\.\\pipe\\${name}` : `\0${name}`, exclusive: true },
      () => {
        resolve({ kind: "taken", release: () => void server.close() });
      },
    );
  });
}
