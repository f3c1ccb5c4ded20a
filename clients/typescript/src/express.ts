// Guards Express routes.
import { STATUS_CODES } from "node:http";
import { isIP } from "node:net";
import type { NextFunction, Request, Response } from "express";
import { authorizeAnonymous, authorizeCredential, authorizeUser, Denied } from "./access.js";
import type { AnonymousCaller, Caller, Need, RoleNeed, Target } from "./access.js";
import type { Orgward } from "./client.js";
import { OrgwardError } from "./errors.js";

/** Returns the name of the user or the space for a request, or nothing if there is none. */
export type Finder = (request: Request) => string | null | undefined | Promise<string | null | undefined>;

/** Returns the resource that a request is about, or nothing if there is none. */
export type ResourceFinder = (request: Request) => Target | null | undefined | Promise<Target | null | undefined>;

/** A permission, or the lowest role of the model that the user may hold. */
export type Requirement = string | { minRole: string };

export interface GuardOptions {
  /**
   * Returns the user whom the app has signed in. If it returns nothing, the request's access token
   * or API key is checked instead.
   */
  user?: Finder;
  /** Called with the cause of each 503. The default is `console.error`. */
  onError?: (error: OrgwardError) => void;
}

export interface RouteOptions {
  /** The path parameter that names the space. The default is "org" or "project". */
  param?: string;
  /** Finds the space when the path doesn't name it. If it finds none, the response is a 403. */
  space?: Finder;
  /** Counts a user's request against the space's quota. An API key's request always counts. */
  count?: boolean;
  /** The name of this route in an API key's `endpoints`. */
  endpoint?: string;
  /**
   * Finds the resource on which the permission is required, in place of the whole space. If it
   * finds none, the response is a 403.
   */
  resource?: ResourceFinder;
}

export interface PublicRouteOptions extends RouteOptions {
  resource: ResourceFinder;
  /** Lets a request without a credential through to a public resource. */
  anonymous: boolean;
}

type AnyRouteOptions = RouteOptions & { anonymous?: boolean };

/** Generic, so that later handlers keep the types of their path parameters. */
export type Middleware<C = Caller> = <P>(
  request: Request<P>,
  response: Response<unknown, { caller: C }>,
  next: NextFunction,
) => Promise<void>;

/** Makes middleware that refuses a request, or puts its `Caller` in `response.locals.caller`. */
export class Guard {
  readonly #orgward: Orgward;
  readonly #options: GuardOptions;

  constructor(orgward: Orgward, options: GuardOptions = {}) {
    this.#orgward = orgward;
    this.#options = options;
  }

  /** Requires a permission on a resource of the organization, which may be a public one. */
  org(required: string, options: PublicRouteOptions): Middleware<Caller | AnonymousCaller>;
  /** Requires a permission or a role in the organization that the path names or `space` finds. */
  org(required: Requirement, options?: RouteOptions): Middleware;
  org(required: Requirement, options: AnyRouteOptions = {}): Middleware<Caller | AnonymousCaller> | Middleware {
    return this.#needs(required, "org", options);
  }

  /** Requires a permission on a resource of the project, which may be a public one. */
  project(required: string, options: PublicRouteOptions): Middleware<Caller | AnonymousCaller>;
  /** Requires a permission or a role in the project that the path names or `space` finds. */
  project(required: Requirement, options?: RouteOptions): Middleware;
  project(required: Requirement, options: AnyRouteOptions = {}): Middleware<Caller | AnonymousCaller> | Middleware {
    return this.#needs(required, "project", options);
  }

  #needs(required: Requirement, level: Need["level"], options: AnyRouteOptions): Middleware<Caller | AnonymousCaller> {
    const { param = level, space: find = inPath(param), endpoint, count } = options;
    const what = typeof required === "string" ? { permission: required } : { minRole: required?.minRole };
    if (!(what.permission ?? what.minRole)) throw new TypeError("Give a permission, or { minRole }.");
    // A misspelled import is undefined, and must not leave a guard on the whole space.
    if (("resource" in options || options.anonymous) && typeof options.resource !== "function") {
      throw new TypeError("Give `resource`, a function that finds the resource.");
    }
    if (options.resource && !what.permission) {
      throw new TypeError("A guard on a resource needs a permission, and not { minRole }.");
    }
    return async (typed, response, next) => {
      const request = typed as unknown as Request;
      try {
        const space = (await find(request)) ?? "";
        const need = { ...what, level, space, endpoint, count, ip: ipOf(request) };
        response.locals.caller = await this.#admit(request, need, options);
      } catch (error) {
        if (error instanceof Denied) return refuse(response, error);
        // Express takes a falsy value or "route" as leave to go on.
        if (!error || typeof error === "string") return next(new Error("A guard's function failed.", { cause: error }));
        if (!(error instanceof OrgwardError)) return next(error);
        (this.#options.onError ?? console.error)(error);
        return refuse(response, new Denied(503, "unavailable"));
      }
      next();
    };
  }

  async #admit(request: Request, need: Need | RoleNeed, route: AnyRouteOptions): Promise<Caller | AnonymousCaller> {
    const user = await this.#options.user?.(request);
    const bearer = /^bearer +(.+)$/i.exec(request.get("Authorization") ?? "")?.[1];
    const credential = bearer ?? request.get("X-API-Key") ?? "";
    const isAnonymous = !user && !credential;
    const refusal = () => (isAnonymous ? new Denied(401, "unauthorized") : new Denied(403, "forbidden"));
    if (!need.space || (isAnonymous && !route.anonymous)) throw refusal();
    if (route.resource) {
      const target = await route.resource(request);
      if (!target || "minRole" in need) throw refusal();
      need = { ...need, target };
      if (isAnonymous) return authorizeAnonymous(this.#orgward, need);
    }
    if (user) return authorizeUser(this.#orgward, user, need);
    return authorizeCredential(this.#orgward, credential, need);
  }
}

function inPath(param: string): Finder {
  return (request) => {
    const space = request.params[param];
    if (typeof space === "string") return space;
    const advice = "Name another parameter with `param`, or pass `space`, a function that finds the space.";
    throw new TypeError(`The route has no :${param}. ${advice}`);
  };
}

function ipOf(request: Request): string | undefined {
  // A dual-stack socket reports IPv4 addresses in their IPv6 form.
  const ip = request.ip?.replace(/^::ffff:(?=\d+\.)|%.*$/g, "");
  return ip && isIP(ip) ? ip : undefined;
}

function refuse(response: Response, { status, code, retryAfter }: Denied): void {
  if (status === 401) response.set("WWW-Authenticate", "Bearer");
  if (retryAfter !== undefined) response.set("Retry-After", String(retryAfter));
  response.status(status).type("application/problem+json");
  response.json({ status, title: STATUS_CODES[status], code });
}
