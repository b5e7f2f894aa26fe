/** One 7-Zip command as a stream of its output and its messages, with its complaints turned into errors. */
import process from "node:process";
import { InputError } from "../../errors.ts";
import { concat } from "../../bytes.ts";
import { corrupt, cutOff } from "../damage.ts";
import { PIECE, type Read, relay } from "../relay.ts";
import { ARCHIVE_PATH, GAVE_UP, type Job, SevenZip } from "./program.ts";

/** What may be held, as input and output together, where no worker can start. */
const MOST_HELD = 256 * 2 ** 20;

/** Yields bytes of output and lines of messages, in the order they were written. */
export async function* sevenZip(format: string, job: Job, read: Read): AsyncGenerator<Uint8Array | string, void> {
  const typed = { ...job, args: [...job.args, `-t${format}`, "-p"] };
  const outputs = relay(new URL("./worker.ts", import.meta.url), typed, read, () => runInMemory(format, typed, read));
  let detailFollows = false;
  for await (const output of outputs) {
    if (typeof output === "string") {
      if (detailFollows && output !== "" && output !== ARCHIVE_PATH) throw explain(format, output);
      // A heading, or the archive's path alone, has its complaint on the next line.
      detailFollows ||= /^(ERRORS?:|WARNINGS:|ERROR: \/archive( : \/archive)?)$/.test(output);
      if (!detailFollows && /^(Open )?ERROR: /.test(output)) throw explain(format, output);
    }
    yield output;
  }
}

function explain(format: string, line: string): InputError {
  const complaint = line.replace(/^(Open )?ERROR: (\/archive : )*/, "").replace(/ : .*/, "");
  const byHand = "unpack it with another program and pipe that into standard input";
  if (/password|encrypted/i.test(complaint)) return new InputError(`the ${format} data is encrypted`, { hint: byHand });
  if (/unsupported|allocate|memory/i.test(complaint)) {
    return new InputError(`the ${format} data can't be unpacked here: ${complaint.toLowerCase()}`, { hint: byHand });
  }
  if (/unexpected end/i.test(complaint)) return cutOff(format);
  if (line === GAVE_UP || /cannot open|can't open/i.test(complaint)) {
    return corrupt(format, "its structure can't be read, as when the end is cut off or the index encrypted");
  }
  return corrupt(format, complaint.toLowerCase());
}

/** On the calling thread 7-Zip can wait neither for input nor for the reader, so both sides are held whole. */
async function* runInMemory(format: string, job: Job, read: Read): AsyncGenerator<Uint8Array | string> {
  let held = 0;
  function hold(bytes: Uint8Array): Uint8Array {
    if ((held += bytes.length) <= MOST_HELD) return concat([bytes]);
    throw new InputError(`${format} data of this size needs a worker thread, and none could be started`, {
      hint: "unpack it with another program and pipe that into standard input",
    });
  }
  const parts: Uint8Array[] = [];
  for (let part = await read(0); part.length > 0; part = await read(held)) parts.push(hold(part));
  const input = concat(parts.splice(0));
  const outputs: (Uint8Array | string)[] = [];
  // The program sets the exit code of the thread it runs on.
  const { exitCode } = process;
  await new SevenZip().run(job, {
    read: (position) => input.subarray(position, position + PIECE),
    write: (output) => outputs.push(typeof output === "string" ? output : hold(output)),
  }).finally(() => process.exitCode = exitCode ?? 0);
  yield* outputs;
}
