/** Keeps a worker that has finished for a moment, so that a folder of small packed files doesn't start one for each. */
import { spawn, type Thread, type ThreadHandlers } from "../../platform/thread.ts";

/** In milliseconds. It is also how much longer a process may live for it. */
const KEPT_FOR = 20;

interface Loan<Sent> extends Thread<Sent> {
  /** Instead of `terminate`, for a worker that is ready for another job. */
  giveBack(): void;
}

/** By URL, what hands the spare worker to a new borrower. */
const spares = new Map<string, (handlers: ThreadHandlers<never>) => Loan<object>>();

/** Like `spawn`, but takes the spare worker if there is one. */
export async function borrow<Sent extends object, Received extends object>(
  url: URL,
  handlers: ThreadHandlers<Received>,
): Promise<Loan<Sent> | undefined> {
  const takeSpare = spares.get(url.href);
  if (takeSpare) return takeSpare(handlers);
  const thread = await spawn<Sent, Received>(url, {
    onMessage: (message) => handlers.onMessage(message),
    onFailure: (error) => handlers.onFailure(error),
  });
  if (!thread) return undefined;
  const loan = { ...thread, giveBack };
  function giveBack(): void {
    if (spares.has(url.href)) return loan.terminate();
    const timer = setTimeout(retire, KEPT_FOR);
    function withdraw(): void {
      clearTimeout(timer);
      spares.delete(url.href);
    }
    function retire(): void {
      withdraw();
      loan.terminate();
    }
    handlers = { onMessage: retire, onFailure: retire };
    spares.set(url.href, (next) => {
      withdraw();
      handlers = next as ThreadHandlers<Received>;
      return loan;
    });
  }
  return loan;
}
