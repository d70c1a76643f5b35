// What `tsc` must accept and refuse in a server for the manual's spec. It is never run.

import { createApp, type NotesHandlers, samples, unimplemented } from "notes-api/server";

const verifiers = { apiKey: (key: string) => ({ identity: key.length }) };
const { get: _, ...withoutGet } = samples.notes;

// @ts-expect-error: a handler is missing
createApp({ handlers: { notes: withoutGet }, verifiers });
// @ts-expect-error: a verifier is missing
createApp({ handlers: samples, verifiers: {} });
// @ts-expect-error: there are no verifiers
createApp({ handlers: samples });

const notes: NotesHandlers<string> = {
  ...unimplemented.notes,
  add(context, note) {
    context.caller.identity satisfies string;
    // @ts-expect-error: a read-only field is not in an argument
    note.id satisfies number;
    // @ts-expect-error: the route has no error
    context.error({ tag: "not_found" });
    return { ...note, id: 1 };
  },
  get(context) {
    // @ts-expect-error: the error has no such tag
    throw context.error({ tag: "gone" });
  },
  // @ts-expect-error: an item lacks its id
  watch: () => [{ text: "a" }],
};

// @ts-expect-error: the handlers expect another identity
createApp({ handlers: { notes }, verifiers });
