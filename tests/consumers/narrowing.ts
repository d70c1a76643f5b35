// Compiles only if the types that openapi-typescript makes of our document narrow on a union's tag.
import type { components } from "./api";

type Schemas = components["schemas"];

export function describeFilter(filter: Schemas["catalog.Filter"]): string {
  if (typeof filter === "string") return filter satisfies "on_shelf";
  switch (filter[".tag"]) {
    case "on_shelf":
      return "on the shelf";
    case "author":
      return filter.author.toUpperCase();
    case "published":
      return filter.first.toFixed();
    case "any_of":
      return filter.any_of.map(describeFilter).join(" or ");
    default:
      return filter satisfies never;
  }
}

export function describeItem(item: Schemas["catalog.Item"]): string {
  switch (item[".tag"]) {
    case "book":
      return item.title + item.isbn.toUpperCase();
    case "film":
      // @ts-expect-error Only a book has an ISBN.
      return item.minutes.toFixed() + item.isbn.toUpperCase();
    default:
      return item satisfies never;
  }
}

export function describeVenue(venue: Schemas["events.Venue"]): string {
  if (typeof venue === "string") return venue;
  return venue.type === "online" ? venue.joinUrl : venue.type;
}

export function describeBlock(block: Schemas["events.Block"]): string {
  switch (block.type) {
    case "paragraph":
      return block.text;
    case "picture":
      return block.url;
    default:
      return block satisfies never;
  }
}
