export * from "./access.js";
export * from "./client.js";
export * from "./errors.js";
export * from "./filter.js";
export * from "./resources.js";
export type * from "./routes.js";
export type * from "./types.js";
export * from "./webhooks.js";
