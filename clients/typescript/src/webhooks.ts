import { Webhook } from "standardwebhooks";
import { InvalidWebhook } from "./errors.js";
import type { AuditEntry } from "./types.js";

export interface WebhookEvent {
  type: string;
  timestamp: string;
  /** The audit entry. Only `webhook.test` has the webhook's id instead. */
  data: AuditEntry | { webhook_id: string };
}

/** Verifies a delivery and returns its event. `body` must be the raw body, not parsed. */
export function verifyWebhook(
  secret: string,
  body: string | Uint8Array,
  headers: Headers | Record<string, string | string[] | undefined>,
): WebhookEvent {
  // A missing setting looks like an empty secret, and anyone can sign with an empty secret.
  if (!secret || secret === "whsec_") throw new InvalidWebhook("The secret is empty.");
  const plain = headers instanceof Headers ? Object.fromEntries(headers) : headers;
  try {
    const text = typeof body === "string" ? body : new TextDecoder().decode(body);
    return new Webhook(secret).verify(text, plain as Record<string, string>) as WebhookEvent;
  } catch (cause) {
    throw new InvalidWebhook("The delivery does not verify.", { cause });
  }
}
