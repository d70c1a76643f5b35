// Reads {schema, cases: [[name, value]]} and prints whether Ajv accepts each value.
// It compiles every definition first.
import { readFileSync } from "node:fs";
import Ajv from "ajv/dist/2020.js";

const { schema, cases } = JSON.parse(readFileSync(0, "utf8"));
// Ajv's strict mode rejects keywords that JSON Schema tells it to ignore, such as `x-stone-name`.
// It divides in binary, so without a precision 0.3 is no multiple of 0.1.
const options = { strict: false, unicodeRegExp: true, validateFormats: false, multipleOfPrecision: 9 };
const ajv = new Ajv(options).addSchema(schema, "api");
const validators = new Map(Object.keys(schema.$defs).map((name) => [name, ajv.getSchema(`api#/$defs/${name}`)]));
console.log(JSON.stringify(cases.map(([name, value]) => validators.get(name)(value))));
