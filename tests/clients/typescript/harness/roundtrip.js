// Decodes each given value with a generated codec, and encodes it again.

import { load, Raw, serve } from "./package.js";

const { root, codecs } = await load(process.argv.slice(2));

await serve(({ type }, texts) => {
  const codec = codecs.get(type);
  try {
    return { ok: true, value: new Raw(codec.stringify(codec.parse(texts.value))) };
  } catch (error) {
    if (!(error instanceof root.ApiError)) throw error;
    return { ok: false, error: error.message };
  }
});
