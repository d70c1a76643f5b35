import { createReadStream } from "node:fs";
import { Client } from "openai-api";
import * as chat from "openai-api/chat";
import * as embeddings from "openai-api/embeddings";
import * as files from "openai-api/files";
import * as responses from "openai-api/responses";

export function connect(url: string) {
  return new Client({
    baseUrl: `${url}/v1`,
    credentials: { apiKeyAuth: "sk-made-up" },
    maxRetries: 0,
  });
}

export async function completeChat(client: Client) {
  const { choices, usage } = await chat.createCompletion(client, {
    model: "gpt-4o-mini",
    messages: [
      { role: "system", content: "Be brief." },
      { role: "user", content: "Say hello in French." },
    ],
    temperature: 0.2,
    maxCompletionTokens: 50,
  });
  return [choices[0].message.content, choices[0].finishReason, usage?.totalTokens];
}

export async function streamChat(client: Client) {
  const chunks = await chat.createCompletionStream(client, {
    model: "gpt-4o-mini",
    messages: [
      { role: "system", content: "Be brief." },
      { role: "user", content: "Say hello in French." },
    ],
  });
  const texts = [];
  for await (const chunk of chunks) texts.push(chunk.choices[0].delta.content);
  return texts;
}

export async function createResponse(client: Client) {
  const response = await responses.create(client, {
    model: "gpt-4o-mini",
    input: "Say hello in French.",
  });
  const parts = response.output.flatMap((item) => (item.type === "message" ? item.content : []));
  return [
    response.status,
    parts.map((part) => (part.type === "output_text" ? part.text : "")).join(""),
  ];
}

export async function streamResponse(client: Client) {
  const events = await responses.createStream(client, {
    model: "gpt-4o-mini",
    input: "Say hello in French.",
  });
  const texts = [];
  for await (const event of events) {
    texts.push(event.type === "response.output_text.delta" ? event.delta : null);
  }
  return texts;
}

export async function embed(client: Client) {
  const { data, usage } = await embeddings.create(client, {
    model: "text-embedding-3-small",
    input: ["owl", "lark"],
    encodingFormat: "float",
  });
  return [data[1].embedding, usage.totalTokens];
}

export async function uploadFile(client: Client) {
  const file = await files.create(client, {
    file: createReadStream("training.jsonl"),
    purpose: "fine-tune",
  });
  return [file.id, file.bytes, file.purpose];
}

export async function listFiles(client: Client) {
  const ids = [];
  for await (const file of files.list.items(client, { purpose: "fine-tune", limit: 2 }))
    ids.push(file.id);
  return ids;
}
