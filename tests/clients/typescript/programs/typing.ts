// Never run. Each `@ts-expect-error` is a mistake that `tsc` must find in a user's code.

import { Client, type Download, type Int64, RouteError } from "api";
import * as shop from "api/shop";

const client = new Client({ token: async () => "token" });

export const full: shop.Query = {
  text: "rake",
  limit: 5,
  offset: 2n ** 60n,
  exact: false,
  inStock: true,
  minPrice: 0,
  maxPrice: undefined,
  colors: ["green"],
  addedAfter: new Date(),
  order: { tag: "cheapest" },
  labels: { season: "spring" },
  picture: new Uint8Array(),
  cursor: "c",
};

// @ts-expect-error: a misspelt field
await shop.search(client, { text: "rake", instock: true });
// @ts-expect-error: a missing field
await shop.search(client, { limit: 1 });
// @ts-expect-error: a misspelt tag
await shop.search(client, { text: "rake", order: { tag: "newer" } });
// @ts-expect-error: a misspelt option
await shop.search(client, full, { timeout: 1 });
// @ts-expect-error: an upload without content
await shop.put(client, { email: "a@b" });
// @ts-expect-error: this route has no pages
shop.delete.pages(client);

export function whole(error: shop.SearchError): Int64 | string | undefined {
  switch (error.tag) {
    case "closed":
    case "other":
      return undefined;
    case "too_many":
    case "moved":
      return error.value;
    default:
      return error satisfies never;
  }
}

export function missedTag(error: shop.SearchError): void {
  if (error.tag === "closed" || error.tag === "moved" || error.tag === "other") return;
  // @ts-expect-error: `too_many` is left
  error satisfies never;
}

// @ts-expect-error: the catch-all is left
export function missedSubtype(product: shop.Product): number {
  switch (product.tag) {
    case "tool":
      return product.grams;
    case "seed":
      return 0;
  }
}

export const asParent = (tool: shop.Tool): [shop.Product, shop.Product.Base] => [tool, tool];

for await (const product of shop.search.items(client, full)) {
  console.log(product.size > 1024, product.shelf + 1, Number(product.size) / 1024);
  // @ts-expect-error: arithmetic must say whether it may round
  console.log(product.size / 1024);
  // @ts-expect-error: only a tool has it
  console.log(product.grams);
}

try {
  const download: Download<shop.Customer> = await shop.fetch(client);
  await shop.put(client, download.result, download.body);
  await shop.delete(client, { signal: AbortSignal.abort() });
} catch (error) {
  if (shop.search.isError(error)) error.error satisfies shop.SearchError;
  else if (shop.delete.isError(error)) error.error satisfies shop.Order;
  // @ts-expect-error: only a route knows its error's type
  else if (error instanceof RouteError) console.log(error.error.tag);
}

shop.Query.defaults.limit satisfies number;
// @ts-expect-error: it has no default
shop.Query.defaults.cursor;

export async function readOnlyFields(fetched: shop.Basket): Promise<void> {
  fetched.id satisfies number;
  await shop.place(client, fetched);
  await shop.place(client, { lines: [{ count: 1 }], gift: { tag: "line", value: { count: 1 } } });
  await shop.amend(client, { id: 1, lines: [{ count: 1 }], gift: { tag: "nothing" } });
  // @ts-expect-error: the path needs `id`
  await shop.amend(client, { lines: [] });
  // @ts-expect-error: `count` is not read-only
  await shop.place(client, { lines: [{ serial: 1 }] });
}
