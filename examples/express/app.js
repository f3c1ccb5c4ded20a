// An Express app whose routes Orgward guards.
import express from "express";
import { InvalidWebhook, Orgward, verifyWebhook } from "orgward";
import { Guard } from "orgward/express";

const { ORGWARD_URL, ORGWARD_KEY, ORGWARD_WEBHOOK_SECRET = "", SESSIONS, PORT } = process.env;
if (!ORGWARD_URL || !ORGWARD_KEY) throw new Error("Set ORGWARD_URL and ORGWARD_KEY.");

const orgward = new Orgward(ORGWARD_URL, ORGWARD_KEY);
// Stands in for the app's own sessions.
const sessions = new Map(Object.entries(JSON.parse(SESSIONS ?? "{}")));
const guard = new Guard(orgward, { user: (req) => sessions.get(req.get("X-Session") ?? "") });
const app = express();

app.get("/orgs/:org/notes", guard.org("data:read"), (req, res) => {
  res.json(describe(res.locals.caller));
});

app.post("/projects/:project/notes", guard.project("data:write"), (req, res) => {
  res.json(describe(res.locals.caller));
});

/**
 * Stands in for the app's own lookup: the task `web.7` is in the project `web`.
 * @param {import("express").Request} req
 */
const projectOfTask = async (req) => /^(.+)\.\d+$/.exec(String(req.params.task))?.[1];
const mayRetry = guard.project({ minRole: "member" }, { space: projectOfTask, count: true });

app.post("/tasks/:task/retry", mayRetry, (req, res) => {
  res.json(describe(res.locals.caller));
});

app.get("/orgs/:org/members", guard.org("members:read"), async (req, res) => {
  const options = { params: { org: req.params.org }, actingUser: res.locals.caller.user };
  const emails = [];
  for await (const member of orgward.each("GET /v1/orgs/{org}/members", options)) {
    emails.push(member.email);
  }
  res.json(emails);
});

app.post("/webhooks", express.raw({ type: "*/*" }), (req, res) => {
  try {
    res.json({ received: verifyWebhook(ORGWARD_WEBHOOK_SECRET, req.body, req.headers).type });
  } catch (error) {
    if (!(error instanceof InvalidWebhook)) throw error;
    res.sendStatus(400);
  }
});

/** @param {import("orgward").Caller} caller */
function describe(caller) {
  return { caller: caller.key ? caller.key.key_id : caller.user };
}

const port = Number(PORT ?? 3000);
app.listen(port, "127.0.0.1", (error) => {
  if (error) throw error;
  console.log(`Listening on http://127.0.0.1:${port}`);
});
