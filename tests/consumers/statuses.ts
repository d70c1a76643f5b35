// This compiles only if openapi-typescript gives each status, media type and parameter its own type.
import type { operations } from "./api";

type Pay = operations["billingPay"];
type Responses = Pay["responses"];

export const receipt: Responses[200]["content"]["application/json"] = { total: 5 };
export const job: Responses[202]["headers"] = { Location: "/jobs/1" };
export const page: Responses["5XX"]["content"]["text/html"] = "<p>Down</p>";
export const problem: Responses["default"]["content"]["application/problem+json"] = { title: "No" };
export const keys: Pay["parameters"]["header"][] = [{}, { "Idempotency-Key": "1" }];
// @ts-expect-error A receipt has no tag, and needs its total.
export const tagged: Responses[200]["content"]["application/json"] = { ".tag": "done" };

export const query: operations["mediaFind"]["parameters"]["query"] = {
  created: { gte: 1 },
  ids: [1, 2],
  version: 2,
};
export const cookies: operations["accessByCookie"]["parameters"]["cookie"] = { sizes: [1] };
