// Puts the TypeScript client's calls on resources behind HTTP, with the routes of probe.py.
import express from "express";
import { Filter, Orgward, ProblemError, Unavailable } from "orgward";
import { Guard } from "orgward/express";

const { ORGWARD_URL = "", ORGWARD_KEY = "", PORT } = process.env;
const orgward = new Orgward(ORGWARD_URL, ORGWARD_KEY);
const guard = new Guard(orgward, { user: (req) => req.get("X-User") });
const app = express();

/** @type {import("orgward/express").ResourceFinder} */
const resource = (req) => JSON.parse(req.get("X-Row") ?? "null");

/** @param {import("orgward").Caller | import("orgward").AnonymousCaller} caller */
const who = ({ key, user, decision }) => ({
  caller: key?.key_id ?? user ?? null,
  granted_on: decision?.granted_on ?? null,
});

for (const [path, middleware] of Object.entries({
  "/orgs/:org/read": guard.org("docs:read", { resource }),
  "/projects/:project/read": guard.project("docs:read", { resource: async (req) => resource(req) }),
  "/projects/:project/purge": guard.project("data:delete", { resource }),
})) {
  app.get(path, middleware, (req, res) => void res.json(who(res.locals.caller)));
}

app.get("/projects/:project/public", guard.project("docs:read", { resource, anonymous: true }), (req, res) => {
  res.json(who(res.locals.caller));
});

app.post("/call/:method", express.json({ limit: "50mb" }), async (req, res) => {
  try {
    res.json({ value: (await run(req.params.method, req.body)) ?? null });
  } catch (error) {
    if (error instanceof ProblemError) res.json({ error: error.code });
    else if (error instanceof Unavailable) res.json({ error: "unavailable" });
    else if (error instanceof TypeError) res.json({ error: "argument" });
    else throw error;
  }
});

/**
 * @param {string} method
 * @param {any} args
 */
async function run(method, args) {
  const { org, project, resource, grant } = args;
  const resources = () => orgward.resources({ org, project }, { actingUser: args.as });
  switch (method) {
    case "get":
      return resources().get(resource);
    case "put":
      return resources().put(resource, args.fields);
    case "delete":
      return resources().delete(resource);
    case "grant":
      return resources().grant(resource, grant.subject, grant.role, { expiresAt: grant.expires_at });
    case "revoke":
      return resources().revoke(resource, args.subject, args.role);
    case "grants":
      return collect(resources().grants(resource));
    case "batch":
      return resources().batch(args.operations);
    case "each":
      return collect(resources().each(args.query));
    case "check":
      return orgward.check(args);
    case "verify":
      return orgward.verifyKey(args);
    case "filter":
      return (await orgward.filter(args)).answer;
    case "allows": {
      const filter = new Filter(args.filter);
      /** @type {[string, string | null, boolean][]} */
      const rows = args.rows;
      return rows.map(([id, parent, isOwner]) => filter.allows(id, parent, { isOwner }));
    }
    case "sql": {
      const owner = args.owner && { column: "owner", user: args.owner };
      const columns = { id: "id", parents: args.parents, owner, firstParam: 2 };
      const { sql, params } = new Filter(args.filter).sql(args.dialect, columns);
      return [sql, params];
    }
  }
}

/** @param {AsyncIterable<unknown>} items */
async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

app.listen(Number(PORT), "127.0.0.1");
