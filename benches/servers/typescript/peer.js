// Fastify with the same schema for the request and the response. It checks the request with Ajv. For
// the response it compiles a serialiser, which checks no constraint.

import Fastify from "fastify";

const object = (properties, optional = []) => ({
  type: "object",
  properties,
  required: Object.keys(properties).filter((key) => !optional.includes(key)),
  additionalProperties: false,
});
const name = { type: "string", minLength: 1, maxLength: 100 };
const line = object({
  sku: { type: "string", pattern: "^[A-Z]{3}-[0-9]{4}$" },
  title: name,
  quantity: { type: "integer", minimum: 1, maximum: 1000 },
  price: { type: "number", minimum: 0 },
  is_gift: { type: "boolean" },
  tags: { type: "array", items: { type: "string", maxLength: 20 }, maxItems: 10 },
});
const order = object(
  {
    id: { type: "integer", minimum: 1, maximum: 4294967295 },
    customer: object({ name, email: { type: "string", pattern: "^[^@ ]+@[^@ ]+$" } }),
    status: { type: "string", enum: ["draft", "placed", "shipped"] },
    note: { type: "string", nullable: true, maxLength: 200 },
    lines: { type: "array", items: line, minItems: 1, maxItems: 2000 },
  },
  ["note"],
);

const app = Fastify({ ajv: { customOptions: { coerceTypes: false, removeAdditional: false } } });
app.post("/orders", { schema: { body: order, response: { 200: order } } }, async (it) => it.body);
console.log(await app.listen({ host: "127.0.0.1", port: 0 }));
