// Turns Orgward's decisions into the app's response to its caller, in any framework.
import type { Orgward } from "./client.js";
import { Unavailable } from "./errors.js";
import type { CheckResult, Reason, Verification } from "./types.js";

const JWT = /^eyJ[\w-]*\.[\w-]+\.[\w-]*$/;
// A user can act on these reasons. The others would tell a non-member which spaces exist.
const SHOWN_REASONS: Reason[] = [
  "totp_required",
  "sso_required",
  "sign_in_limited",
  "sign_in_method_refused",
  "session_too_old",
];

/** The resource that a request is about. */
export interface Target {
  /** As `type:id`. */
  resource: string;
  /** Where the resource is if it has no row: `type:id` of its parent, or "space". */
  parent?: string | null;
  /** The user who owns it, for permissions that only cover a user's own resources. */
  owner?: string | null;
}

/**
 * A required permission in one space. `ip` and `endpoint` are checked against an API key's
 * restrictions.
 */
export interface Need {
  permission: string;
  level: "org" | "project";
  space: string;
  ip?: string;
  endpoint?: string;
  /** Counts a user's request against the space's quota. An API key's request always counts. */
  count?: boolean;
  /** Requires the permission on this resource, and not in the whole space. */
  target?: Target;
}

/**
 * A required role of the model, in place of a permission. Any role of that rank or above passes.
 */
export interface RoleNeed extends Omit<Need, "permission" | "target"> {
  minRole: string;
  permission?: undefined;
  target?: undefined;
}

/** The authorized caller: a user with the decision, or an API key. */
export type Caller =
  | { user: string; decision: CheckResult; key?: undefined }
  | { user?: undefined; decision?: undefined; key: Verification };

/** A caller without a credential, who was let through to a public resource. */
export interface AnonymousCaller {
  user?: undefined;
  decision: CheckResult;
  key?: undefined;
}

export class Denied extends Error {
  override name = "Denied";

  constructor(readonly status: number, readonly code: string, readonly retryAfter?: number) {
    super(`${status} ${code}`);
  }
}

/** Authorizes a user whom the app has signed in. Throws `Denied` or an `OrgwardError`. */
export function authorizeUser(orgward: Orgward, user: string, need: Need | RoleNeed): Promise<Caller> {
  return check(orgward, { user }, need);
}

/**
 * Authorizes a caller without a credential, which succeeds only on a public resource. Throws
 * `Denied` or an `OrgwardError`.
 */
export async function authorizeAnonymous(orgward: Orgward, need: Need): Promise<AnonymousCaller> {
  const { permission, level, space } = need;
  const decision = await orgward.check({ anonymous: true, permission, ...placeOf(need), [level]: space });
  if (decision?.allowed === true) return { decision };
  if (decision?.allowed === false) throw new Denied(401, "unauthorized");
  throw new Unavailable("An unexpected answer to a check");
}

/** Authorizes an access token or an API key. Throws `Denied` or an `OrgwardError`. */
export async function authorizeCredential(
  orgward: Orgward,
  credential: string,
  need: Need | RoleNeed,
): Promise<Caller> {
  // Without a space, a key of any tenant would pass.
  if (!need.space) throw new TypeError("The space is empty.");
  if (JWT.test(credential)) return check(orgward, { token: credential }, need);

  const { permission, ip, endpoint } = need;
  // An API key has scopes but no role, so it never meets `minRole`.
  if ("minRole" in need) throw new Denied(403, "forbidden");
  const space = need.level === "project" ? { project: need.space } : { org: need.space };
  const key = await orgward.verifyKey({ key: credential, permission, ...space, ...placeOf(need), ip, endpoint });
  const valid = key?.valid === true && key.status === 200;
  const refused = key?.valid === false && [401, 402, 403, 429].includes(key.status);
  if (!valid && !refused) throw new Unavailable("An unexpected answer about a key");
  if (key.status === 401) throw new Denied(401, "unauthorized");
  if (need.level !== "project" && !belongsToOrg(key, need.space)) throw new Denied(403, "forbidden");
  if (valid) return { key };
  if (key.status === 429) throw new Denied(429, "rate_limited", key.retry_after || 1);
  throw new Denied(key.status, key.status === 402 ? "budget_spent" : "forbidden");
}

function placeOf({ target }: Need | RoleNeed): Partial<Target> {
  if (target === undefined) return {};
  // Without a resource, the check would be about the whole space.
  if (typeof target?.resource !== "string") throw new TypeError('A target is like { resource: "doc:7" }.');
  return { resource: target.resource, parent: target.parent };
}

function belongsToOrg(key: Verification, org: string): boolean {
  // A project's key names the project's organization too, but has no permissions there.
  return !key.project_id && (org.toLowerCase() === key.org_id || org === key.org_external_id);
}

async function check(
  orgward: Orgward,
  who: { user?: string; token?: string },
  need: Need | RoleNeed,
): Promise<Caller> {
  const { permission, level, space } = need;
  // Undefined fields are not sent, which matters because an older server refuses these fields.
  const newer = { min_role: "minRole" in need ? need.minRole : undefined, count: need.count || undefined };
  const about = { ...placeOf(need), owner: need.target?.owner };
  const decision = await orgward.check({ ...who, permission, ...newer, ...about, [level]: space });
  const user = who.user ?? decision?.user_id;
  if (decision?.allowed === true && user) return { user, decision };
  if (decision?.allowed !== false) throw new Unavailable("An unexpected answer to a check");
  if (decision.reason === "invalid_token") throw new Denied(401, "unauthorized");
  if (decision.reason === "rate_limited") throw new Denied(429, "rate_limited", decision.retry_after || 1);
  if (decision.reason === "budget") throw new Denied(402, "budget_spent");
  throw new Denied(403, SHOWN_REASONS.includes(decision.reason) ? decision.reason : "forbidden");
}
