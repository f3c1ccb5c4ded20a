// A Better Auth server that holds the sample, configured as its performance guide advises.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";

import { apiKey } from "@better-auth/api-key";
import { betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import { toNodeHandler } from "better-auth/node";
import { organization, testUtils } from "better-auth/plugins";
import Database from "better-sqlite3";

const { file, orgs, roles, rateLimit } = JSON.parse(process.argv[2]);

const server = createServer();
await once(server.listen(0, "127.0.0.1"), "listening");
const url = `http://127.0.0.1:${server.address().port}`;

const database = new Database(file);
database.pragma("journal_mode = WAL");
database.pragma("synchronous = OFF");

const memory = new Map();
let roleChanges = 0;

const options = {
  baseURL: url,
  secret: randomBytes(32).toString("hex"),
  database,
  telemetry: { enabled: false },
  // This limit is per IP address, and all the load comes from one address. The rate limits of the
  // keys stay on.
  rateLimit: { enabled: false },
  session: { cookieCache: { enabled: true, maxAge: 24 * 3600 } },
  advanced: { database: { joins: true } },
  plugins: [
    organization({
      organizationHooks: {
        afterUpdateMemberRole({ member, previousRole }) {
          if (member.role !== previousRole) roleChanges += 1;
        },
      },
    }),
    apiKey({
      storage: "secondary-storage",
      customStorage: {
        get: (name) => memory.get(name) ?? null,
        set: (name, value) => void memory.set(name, value),
        delete: (name) => void memory.delete(name),
      },
      rateLimit: { enabled: true, timeWindow: 60_000, maxRequests: rateLimit },
    }),
    testUtils(),
  ],
};
await (await getMigrations(options)).runMigrations();
const auth = betterAuth(options);
const { adapter, test } = await auth.$context;

/** Returns the cookies of a signed-in browser, including the cached session. */
async function signIn(userId) {
  const headers = await test.getAuthHeaders({ userId });
  const answer = await auth.api.getSession({ headers, returnHeaders: true });
  const cached = answer.headers.getSetCookie().map((line) => line.split(";")[0]);
  return [headers.get("cookie"), ...cached].join("; ");
}

async function loadOrg(number) {
  const create = (model, data) => adapter.create({ model, data: { ...data, createdAt: new Date() } });
  const org = await create("organization", { name: `org-${number}`, slug: `org-${number}` });
  const members = [];
  for (const [seat, role] of roles.entries()) {
    const name = `user-${number}-${seat}`;
    const user = await create("user", { name, email: `${name}@example.com` });
    members.push(await create("member", { organizationId: org.id, userId: user.id, role }));
  }
  const { userId } = members[0];
  const { key } = await auth.api.createApiKey({ body: { userId, permissions: { data: ["read"] } } });
  return { id: org.id, key, cookie: await signIn(userId), members: members.map(({ id }) => id) };
}

const sample = [];
for (let number = 0; number < orgs; number++) sample.push(await loadOrg(number));
database.exec("ANALYZE");

const routes = {
  // Better Auth has no route that verifies a key: an app calls this function in its own handler.
  async "/verify"(body) {
    const answer = await auth.api.verifyApiKey({ body });
    return [answer.valid ? 200 : 401, answer];
  },
  "/sample": () => [200, sample],
  "/roles": () => [200, Object.fromEntries(database.prepare("SELECT id, role FROM member").raw().all())],
  "/role-changes": () => [200, roleChanges],
};

const authHandler = toNodeHandler(auth);
server.on("request", (request, response) => {
  const route = routes[request.url];
  if (!route) return authHandler(request, response);
  let body = "";
  request.on("data", (chunk) => (body += chunk));
  request.on("end", async () => {
    const [status, answer] = await route(JSON.parse(body || "null"));
    response.statusCode = status;
    response.setHeader("Content-Type", "application/json").end(JSON.stringify(answer));
  });
});
// The benchmark's own connections lie idle while other servers are measured.
server.keepAliveTimeout = 0;
console.error(JSON.stringify({ url }));
