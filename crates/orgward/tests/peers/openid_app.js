// An app on openid-client, for one user. It prints its address, and then reads its registration.

import { once } from "node:events";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import * as client from "openid-client";

const server = createServer();
await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
const home = `http://localhost:${server.address().port}`;
console.log(home);

const [line] = await once(createInterface({ input: process.stdin }), "line");
const { issuer, client_id, client_secret } = JSON.parse(line);
const config = await client.discovery(new URL(issuer), client_id, client_secret ?? undefined, undefined, {
  execute: [client.allowInsecureRequests, client.enableNonRepudiationChecks],
});

let checks, tokens;
const routes = {
  async "/login"(url) {
    checks = {
      pkceCodeVerifier: client.randomPKCECodeVerifier(),
      expectedState: url.searchParams.get("state") ?? client.randomState(),
      expectedNonce: client.randomNonce(),
    };
    return client.buildAuthorizationUrl(config, {
      redirect_uri: `${home}/callback`,
      scope: "openid email profile",
      state: checks.expectedState,
      nonce: checks.expectedNonce,
      code_challenge: await client.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: "S256",
      ...Object.fromEntries(url.searchParams),
    });
  },
  async "/callback"(url, request) {
    const { method, headers } = request;
    const answer = method === "POST" ? new Request(url, { method, headers, body: await text(request) }) : url;
    tokens = await client.authorizationCodeGrant(config, answer, checks);
    return tokens.claims();
  },
  async "/refresh"() {
    tokens = await client.refreshTokenGrant(config, tokens.refresh_token);
    return tokens.claims();
  },
  "/userinfo": () => client.fetchUserInfo(config, tokens.access_token, tokens.claims().sub),
  "/logout": (url) =>
    client.buildEndSessionUrl(config, {
      post_logout_redirect_uri: `${home}/bye`,
      ...(url.search ? {} : { id_token_hint: tokens.id_token }),
    }),
  "/bye": () => ({ bye: true }),
};

server.on("request", async (request, response) => {
  const url = new URL(request.url, home);
  const answer = await Promise.resolve(routes[url.pathname]?.(url, request) ?? {}).catch((error) => ({ error: error.error ?? String(error) }));
  if (answer instanceof URL) return response.writeHead(303, { Location: answer.href }).end();
  response.writeHead(200, { "Content-Type": "text/plain" }).end(JSON.stringify(answer));
});
console.log("ready");
