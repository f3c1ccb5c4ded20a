// oidc-provider on loopback, with one client. It prints its issuer, and signs in any address that
// is typed.

import { createServer } from "node:http";
import Provider from "oidc-provider";

const server = createServer();
await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
const issuer = `http://localhost:${server.address().port}`;

const provider = new Provider(issuer, {
  clients: [{ client_id: "orgward", client_secret: "a secret: 100% so", redirect_uris: [process.argv[2]] }],
  claims: { email: ["email", "email_verified"], profile: ["name"] },
  features: { devInteractions: { enabled: false } },
  pkce: { required: () => true },
  cookies: { keys: ["for tests"] },
  findAccount: (_, email) => ({
    accountId: email,
    claims: () => ({ sub: email, email, email_verified: true, name: "Pat Doe" }),
  }),
});

async function interact(request, response) {
  const accountId = new URL(request.url, issuer).searchParams.get("who")?.toLowerCase();
  if (!accountId) {
    response.setHeader("Content-Type", "text/html");
    return response.end('<link rel="icon" href="data:,"><form><label>Who <input name="who"></label><button>Go</button></form>');
  }
  const grant = new provider.Grant({ accountId, clientId: "orgward" });
  grant.addOIDCScope("openid email profile");
  const result = { login: { accountId }, consent: { grantId: await grant.save() } };
  await provider.interactionFinished(request, response, result);
}

const serve = provider.callback();
server.on("request", (request, response) => (request.url.startsWith("/interaction/") ? interact : serve)(request, response));
console.log(`issuer ${issuer}`);
