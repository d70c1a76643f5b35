// Waits for a caller's `AbortSignal`.

const waiting = /* @__PURE__ */ new WeakMap<EventTarget, Set<() => void>>();

function notify(this: AbortSignal): void {
  for (const callback of waiting.get(this) ?? []) callback();
}

/**
 * Calls `callback` when the signal aborts, and returns a function that stops waiting. Calls that
 * share a signal share one listener, because Node warns of more than ten, and searches them all.
 */
export function onAbort(signal: AbortSignal | undefined, callback: () => void): () => void {
  if (!signal) return () => {};
  const callbacks = waiting.get(signal) ?? new Set();
  waiting.set(signal, callbacks);
  if (callbacks.size === 0) signal.addEventListener("abort", notify);
  callbacks.add(callback);
  return () => {
    callbacks.delete(callback);
    if (callbacks.size === 0) signal.removeEventListener("abort", notify);
  };
}

/** Waits for `ms`, or until the signal aborts. */
export function sleep(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      stopWaiting();
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : ms);
    const stopWaiting = onAbort(signal, wake);
  });
}
