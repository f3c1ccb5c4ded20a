// Signs users up in Better Auth with the password in the first argument, and prints its tables.
import { betterAuth } from "better-auth";
import { memoryAdapter } from "better-auth/adapters/memory";
import { organization } from "better-auth/plugins";

const tables = { user: [], session: [], account: [], verification: [], organization: [], member: [], invitation: [] };
const { api } = betterAuth({
  baseURL: "http://127.0.0.1",
  secret: crypto.randomUUID() + crypto.randomUUID(),
  database: memoryAdapter(tables),
  emailAndPassword: { enabled: true },
  plugins: [organization()],
  telemetry: { enabled: false },
  logger: { disabled: true },
});

async function signUp(name) {
  const body = { name, email: `${name}@example.com`, password: process.argv[2] };
  return (await api.signUpEmail({ body })).user.id;
}

const [ann, bob] = [await signUp("ann"), await signUp("bob"), await signUp("cy")];
const acme = await api.createOrganization({ body: { name: "Acme", slug: "acme", userId: ann } });
await api.createOrganization({ body: { name: "Globex", slug: "globex", userId: bob } });
await api.addMember({ body: { organizationId: acme.id, userId: bob, role: ["member", "admin"] } });
console.log(JSON.stringify(tables));
