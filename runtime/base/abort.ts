/** Waits that an `AbortSignal` can end. */

/** Settles as the promise does, or throws the signal's reason as soon as it is aborted. */
export function unlessAborted<T>(promise: T | Promise<T>, signal: AbortSignal | undefined): T | Promise<T> {
  if (!signal || !(promise instanceof Promise)) return promise;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    promise.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
