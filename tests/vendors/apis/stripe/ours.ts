import { createReadStream } from "node:fs";
import { Client } from "stripe-api";
import * as checkout from "stripe-api/checkout";
import * as customers from "stripe-api/customers";
import * as files from "stripe-api/files";
import * as paymentIntents from "stripe-api/payment_intents";

export function connect(baseUrl: string) {
  return new Client({
    baseUrl,
    credentials: { bearerAuth: "sk_test_made_up" },
    headers: { "Stripe-Version": "2026-09-30.endive" },
    maxRetries: 0,
  });
}

export async function createCustomer(client: Client) {
  const customer = await customers.create(client, {
    email: "buyer+shop@example.com",
    address: { line1: "1 Rue d'Été", city: "Lyon", country: "FR" },
    preferredLocales: ["fr", "en"],
    metadata: { plan: "pro" },
  });
  return [customer.id, customer.address?.line1, customer.metadata];
}

export async function clearAddress(client: Client) {
  const customer = await customers.update(client, { customer: "cus_1", address: null });
  return [customer.id, customer.address];
}

export async function listCustomers(client: Client) {
  const found = customers.list.items(client, { limit: 2, created: { gte: 1767225600 } });
  const ids = [];
  for await (const customer of found) ids.push(customer.id);
  return ids;
}

export async function startCheckout(client: Client) {
  const session = await checkout.createSession(client, {
    mode: "payment",
    customer: "cus_1",
    successUrl: "https://example.com/done?session={CHECKOUT_SESSION_ID}",
    lineItems: [
      { price: "price_1", quantity: 2 },
      {
        priceData: { currency: "eur", unitAmount: 500, productData: { name: "Gift wrap" } },
        quantity: 1,
      },
    ],
    metadata: { order_id: "6735", "gift note": "a & b = c" },
  });
  return [session.url, session.amountTotal, session.status, session.metadata];
}

export async function createPayment(client: Client) {
  const intent = await paymentIntents.create(client, {
    amount: 2000,
    currency: "eur",
    customer: "cus_1",
    automaticPaymentMethods: { enabled: true },
  });
  return [intent.clientSecret, intent.status, intent.customer];
}

export async function getPayment(client: Client) {
  const { amount, customer } = await paymentIntents.get(client, {
    intent: "pi_1",
    expand: ["customer"],
  });
  return [amount, typeof customer === "object" && "email" in customer && customer.email];
}

export async function uploadFile(client: Client) {
  const file = await files.create(client, {
    file: createReadStream("receipt.png"),
    purpose: "dispute_evidence",
  });
  return [file.id, file.size];
}
