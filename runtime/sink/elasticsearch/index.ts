/** One index or data stream in a run: finding it, making or replacing it, and saying what became of its documents. */
import { quote, reasonOf, SinkError, UsageError } from "../../base/errors.ts";
import { START_AGAIN } from "../core/growing_file.ts";
import { REPLACE_OR_APPEND, withOption } from "../core/hints.ts";
import type { SinkContext, SinkSpec } from "../core/sink.ts";
import { BulkSender, type Document, type DocumentCounts, isIllegal, newCounts } from "./bulk.ts";
import { type Answer, bodyOf, Client, describe, errorOf } from "./client.ts";
import { type Definition, definitionOf, simulate } from "./definition.ts";
import { NumberCheck } from "./numbers.ts";

/** What a checkpoint holds of the sink. */
export interface SavedElasticsearchSink {
  run: string;
  count: number;
  /** The indexes that are ready, and so must not be replaced again. */
  ready: string[];
  /** By index, once it has been offered a document. Absent in the checkpoints of version 0.1.0. */
  tallies?: Record<string, DocumentCounts>;
  /** What the `IdLog` gave. Absent without the option `id`, and in the checkpoints of release 0.1.0. */
  ids?: number | null;
}

const OLD_ONE_STAYS = "can't make the new index, so the old one stays";

function isMade(answer: Answer): boolean {
  // Another shard may have been quicker, or the answer to a first attempt lost.
  return answer.status === 200 || errorOf(answer)?.type === "resource_already_exists_exception";
}

export class Index {
  readonly numbers = new NumberCheck();
  readonly name: string;
  readonly #client: Client;
  readonly #spec: SinkSpec;
  readonly #context: SinkContext;
  readonly #state: SavedElasticsearchSink;
  readonly #counts: DocumentCounts;
  readonly #sender: BulkSender;
  #wasThere = false;
  /** The old index's definition, saved for `#restore` where the new one could not be tried first. */
  #oldDefinition: Definition | undefined;

  constructor(name: string, client: Client, spec: SinkSpec, context: SinkContext, state: SavedElasticsearchSink) {
    this.name = name;
    this.#client = client;
    this.#spec = spec;
    this.#context = context;
    this.#state = state;
    this.#counts = this.#wasOffered ? state.tallies![name] : newCounts();
    const isResumed = context.resume?.state !== undefined;
    this.#sender = new BulkSender(client, name, this.#counts, { hasGeneratedIds: spec.id === undefined, isResumed });
  }

  get #wasOffered(): boolean {
    return Object.hasOwn(this.#state.tallies ?? {}, this.name);
  }

  get #definition(): Definition {
    return { settings: this.#spec.settings, mappings: this.#spec.mapping };
  }

  get #isReady(): boolean {
    return this.#state.ready.includes(this.name);
  }

  get #awaitsReplacing(): boolean {
    return this.#spec.ifExists === "replace" && this.#wasThere && !this.#isReady;
  }

  async checkExistence(): Promise<void> {
    const { ifExists = "append" } = this.#spec;
    const answer = await this.#client.request("HEAD", this.name);
    // A user who may only write gets 403 here. If writing is forbidden too, the first bulk request says so.
    const mayBeThere = answer.status === 403 && ifExists === "append";
    if (answer.status !== 200 && answer.status !== 404 && !mayBeThere) {
      throw this.#client.failure(answer, "can't look for the index");
    }
    // On resuming, the index may be one that a killed attempt made after its last checkpoint.
    if (answer.status === 200 && ifExists === "fail" && this.#context.resume?.state === undefined) {
      throw new SinkError(`the index ${quote(this.name)} already exists`, {
        code: "destination-exists",
        hint: REPLACE_OR_APPEND,
      });
    }
    if (answer.status === 404 && this.#counts.stored > 0) {
      const reason = `can't resume: the index ${quote(this.name)} is gone, and the documents sent so far with it`;
      throw new SinkError(reason, { code: "cannot-resume", hint: START_AGAIN });
    }
    this.#wasThere = answer.status !== 404;
    if (this.#awaitsReplacing && await this.#isDataStream()) {
      throw new UsageError(`${quote(this.name)} is a data stream, which can only be added to`, {
        hint: `give ${withOption("ifExists", "append")}, after deleting the stream if need be`,
      });
    }
  }

  async #isDataStream(): Promise<boolean> {
    const answer = await this.#client.request("GET", ["_data_stream", this.name]);
    return Boolean(bodyOf<{ data_streams?: unknown[] }>(answer)?.data_streams?.length);
  }

  async store(documents: Document[]): Promise<void> {
    (this.#state.tallies ??= {})[this.name] = this.#counts;
    if (this.#awaitsReplacing) {
      if (!await this.#passesTrial(documents)) return;
      documents = documents.filter(({ refusal }) => !refusal);
    }
    await this.#prepare();
    await this.#sender.send(documents, this.#context.refuse);
  }

  /**
   * Before an index is deleted, its successor is tried under another name: the mapping, the settings and the first
   * documents. Those that are refused are reported, which may end the run. False if all were refused.
   */
  async #passesTrial(documents: Document[]): Promise<boolean> {
    const { mapping, settings } = this.#spec;
    const counts = newCounts();
    const sendTo = (name: string, some = documents) =>
      new BulkSender(this.#client, name, counts).send(some, this.#context.refuse);
    // The name starts alike so that the same templates and privileges are likely to apply.
    const trial = `${[...this.name].slice(0, 56).join("")}-xmladle-${this.#state.run}`;
    if (documents.length > 0 && documents.every(({ refusal }) => refusal)) await sendTo(trial);
    else if (await this.#makeTrial(trial)) {
      try {
        await sendTo(trial);
      } finally {
        await this.#deleteTrial(trial);
      }
    } else {
      // The old index must not go unless the user may make one of its name.
      const answer = await this.#client.request("PUT", this.name);
      if (!isMade(answer)) throw this.#client.failure(answer, OLD_ONE_STAYS);
      if (mapping || settings) {
        await sendTo(trial, documents.filter(({ refusal }) => refusal));
        await this.#checkWithoutTrial(trial);
        return true;
      }
      // With no new mapping to try, the index that is about to go serves.
      await sendTo(this.name);
    }
    return documents.length === 0 || counts.stored > 0;
  }

  /** The old index can't judge documents that are meant for a new mapping, so they go untried. */
  async #checkWithoutTrial(trial: string): Promise<void> {
    const verdict = await simulate(this.#client, trial, this.#definition);
    if (verdict?.status === 400) throw this.#client.failure(verdict, OLD_ONE_STAYS);
    this.#oldDefinition = await definitionOf(this.#client, this.name);
    const unchecked = verdict?.status === 200 ? "the documents" : "the mapping, the settings and the documents";
    this.#context.warn(
      `${this.name} is deleted without a check that the server takes ${unchecked}, ` +
        `as the user may not make a trial index (${this.name}-xmladle-*)`,
    );
  }

  /** Makes the old index again after the new one was refused, if it can. Says what is left of the old one. */
  async #restore(): Promise<string> {
    const isBack = this.#oldDefinition && isMade(await this.#client.request("PUT", this.name, this.#oldDefinition));
    return isBack ? "the old one is back with its mapping and settings, but empty" : "the old one is gone";
  }

  /** False if the user may not make the trial index. One that a killed attempt left is used again. */
  async #makeTrial(trial: string): Promise<boolean> {
    const answer = await this.#create(trial);
    if (isMade(answer) || answer.status === 403) return isMade(answer);
    throw this.#client.failure(answer, OLD_ONE_STAYS);
  }

  /** This must work after Ctrl-C too, so its client has no signal. A failure must not hide the run's own error. */
  async #deleteTrial(trial: string): Promise<void> {
    try {
      await deleteIndex(new Client({ ...this.#spec, attempts: 3 }), trial);
    } catch (error) {
      this.#context.warn(`the trial index ${trial} is left: ${reasonOf(error)}`);
    }
  }

  #create(name: string): Promise<Answer> {
    return this.#client.request("PUT", name, this.#definition);
  }

  async #prepare(): Promise<void> {
    if (this.#isReady) return;
    const isReplaced = this.#awaitsReplacing;
    if (isReplaced) await deleteIndex(this.#client, this.name);
    if (isReplaced || !this.#wasThere) {
      const answer = await this.#create(this.name);
      // Where a template keeps the name for a data stream, no index can have it.
      const mayBeStream = !isReplaced && isIllegal(errorOf(answer));
      if (!isMade(answer) && !(mayBeStream && await this.#makeDataStream())) {
        const left = isReplaced ? ` (${await this.#restore()})` : "";
        throw this.#client.failure(answer, `can't make the index${left}`);
      }
    }
    this.#state.ready.push(this.name);
  }

  async #makeDataStream(): Promise<boolean> {
    if (!isMade(await this.#client.request("PUT", ["_data_stream", this.name]))) return false;
    if (this.#spec.mapping || this.#spec.settings) {
      this.#context.warn(`${this.name} is a data stream, so its template counts instead of mapping and settings`);
    }
    return true;
  }

  async finish(): Promise<void> {
    const { indexError } = this.#sender;
    if (indexError && this.#counts.stored === 0) {
      throw new SinkError(`${this.#client.name}: the index ${this.name} took no document: ${describe(indexError)}`);
    }
    if (!this.#awaitsReplacing) await this.#prepare();
    else if (this.#wasOffered || (this.#state.ready.length === 0 && this.#context.skipped?.())) {
      throw new SinkError(
        `${this.#client.name}: no record could be stored, so the index ${this.name} was not replaced`,
      );
    } else await this.#passesTrial([]);
    await this.#report();
  }

  /** An index that is replaced by nothing is emptied only now, when no other sink can fail the run. */
  commit(): Promise<void> {
    return this.#prepare();
  }

  #warn(count: number, what: string): void {
    if (count > 0) this.#context.warn(`${this.name}: ${count} ${count === 1 ? "document" : "documents"} ${what}`);
  }

  /**
   * Warns of the run's own documents that were replaced, which `byTable` counts. The server has counted all
   * replacements. Those beyond the run's own are what an `id` is for, unless there is a `doubt` about them.
   */
  reportReplaced(byTable: Map<string, number>, doubt: string | undefined): void {
    let { replaced } = this.#counts;
    for (const [table, count] of [...byTable].sort()) {
      this.#warn(
        count,
        `of the table ${quote(table)} ${count === 1 ? "was" : "were"} replaced by a later one with the same id`,
      );
      replaced -= count;
    }
    const repeats = this.#counts.hasRepeats ? ", counting any that were sent twice" : "";
    if (doubt) this.#warn(replaced, `replaced an earlier one with the same id${repeats}; ${doubt}`);
  }

  async #report(): Promise<void> {
    const { dropped, unverified } = this.#counts;
    this.#warn(dropped, "went no further than an ingest pipeline");
    this.#warn(
      unverified,
      "counted as stored by an earlier attempt, going by the id alone, as the stream can't be searched",
    );
    if (this.numbers.isEmpty) return;
    // A user who may not read the mapping gets an error here, in which no field is found.
    const answer = await this.#client.request("GET", [this.name, "_mapping"]);
    for (const warning of this.numbers.warnings(bodyOf(answer) ?? {})) this.#context.warn(`${this.name}: ${warning}`);
  }
}

async function deleteIndex(client: Client, name: string): Promise<void> {
  const answer = await client.request("DELETE", name);
  if (answer.status !== 200 && answer.status !== 404) throw client.failure(answer, "can't delete the index");
}
