/** What 7-Zip says an archive holds. */
import { PIECE } from "../relay.ts";
import type { Seekable } from "../stored.ts";
import { sevenZip } from "./command.ts";
import { ARCHIVE_PATH } from "./program.ts";

export interface Listed {
  name: string;
  size: number;
  method: string;
  /** In 7z, the run of members compressed as one that it is part of. Empty members have none. */
  block?: number;
  /** In 7z, that of the whole block, given with its first member. */
  packedSize: number;
}

/** The members other than folders, in the archive's order. */
export async function listMembers(archive: Seekable, format: string): Promise<Listed[]> {
  const decoder = new TextDecoder();
  const job = { args: ["l", "-slt", ARCHIVE_PATH], size: archive.size };
  let text = "";
  for await (const output of sevenZip(format, job, (position) => archive.readAt(position, PIECE))) {
    if (typeof output !== "string") text += decoder.decode(output, { stream: true });
  }
  return text.split(/^Path = /m).slice(1).flatMap((paragraph) => {
    const field = (key: string) => new RegExp(`\\n${key} = (.*)`).exec(paragraph)?.[1] ?? "";
    if (field("Folder") === "+" || /^[A-Z]*D/.test(field("Attributes"))) return [];
    return {
      name: paragraph.slice(0, paragraph.indexOf("\n")),
      size: Number(field("Size")),
      method: field("Method"),
      block: field("Block") === "" ? undefined : Number(field("Block")),
      packedSize: Number(field("Packed Size")),
    };
  });
}
