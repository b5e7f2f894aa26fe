/** Tells the copies that editors, patch tools and file managers leave beside a file. */
import { COMPRESSED_NAME } from "./sniff.ts";

/** `a.xml~`, `#a.xml#`, `a.xml.bak`, `a.xml.bak2`, `a.orig.xml` and the like. */
const BACKUP =
  /~$|(^|[\\/])#[^\\/]*#$|\.(bak|bk|bkp|backup|orig|old|save|sav|autosave|tmp|temp)([-_.]?\d[-_.\d]*)?(\.\w+)?$/i;

/** What a copy's name has over its original's. Files of their own may be named so too, so the original must be there. */
const COPY_MARKS = [
  /( - copy| copy|[-_](copy|bak|backup|old|orig))( \d+| \(\d+\))?(?=\.\w+$)/i,
  / ?\((\d+|copy|[^()]*conflicted copy[^()]*)\)(?=\.\w+$)/i,
  /(?<=^|[\\/])copy of (?=[^\\/]*$)/i,
  /\.\d[-_.\d]*$/,
];

/** Those of `paths` whose records probably repeat another file's. */
export function backupsAmong(paths: string[]): string[] {
  const names = paths.map((path) => path.replace(COMPRESSED_NAME, ""));
  const present = new Set(names);
  const isCopy = (name: string) => COPY_MARKS.some((mark) => mark.test(name) && present.has(name.replace(mark, "")));
  return paths.filter((_, index) => BACKUP.test(names[index]) || isCopy(names[index]));
}
