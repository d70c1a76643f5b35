// Converts an `http.File` to and from its JSON form, where no type's codec does.

export function fileFromJson(HttpFile, { content, name, media_type: mediaType }) {
  return new HttpFile(Buffer.from(content, "base64"), { name, mediaType });
}

export async function fileToJson(file) {
  const content = Buffer.from(await file.bytes()).toString("base64");
  const entries = Object.entries({ content, name: file.name, media_type: file.mediaType });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Reads the files of a result into memory, so that its codec can convert it. */
export async function loadFiles(HttpFile, value) {
  if (value?.constructor !== Object) return;
  for (const [key, item] of Object.entries(value)) {
    if (item instanceof HttpFile) value[key] = new HttpFile(await item.bytes(), item);
    else await loadFiles(HttpFile, item);
  }
}
