import { ProblemError, Unavailable } from "./errors.js";
import { Filter } from "./filter.js";
import { Resources } from "./resources.js";
import type { SpaceName } from "./resources.js";
import type { Answer, Arguments, CommonOptions, Item, ListRoute, Page, Route } from "./routes.js";
import type { CheckResult, FilterQuestion, KeyQuestion, Problem, Question, Verification } from "./types.js";

type AnyOptions = CommonOptions & { params?: Record<string, string>; body?: unknown };

/** A client for one server and one key. `timeoutMs` is for a whole request. */
export class Orgward {
  readonly #url: string;
  readonly #key: string;
  readonly #timeoutMs: number;

  constructor(url: string, key: string, { timeoutMs = 5000 } = {}) {
    this.#url = new URL(url).href.replace(/\/$/, "");
    this.#key = key;
    this.#timeoutMs = timeoutMs;
  }

  /** Checks a user's access to a space or a resource. A denial is a result, not an error. */
  check(question: Question): Promise<CheckResult> {
    return this.request("POST /v1/check", { body: question });
  }

  /**
   * Verifies an API key. Unless you pass `project`, check yourself that the result names the right
   * space.
   */
  verifyKey(question: KeyQuestion): Promise<Verification> {
    return this.request("POST /v1/keys/verify", { body: question });
  }

  /** Asks which of the app's rows of one type someone holds a permission on. */
  async filter(question: FilterQuestion): Promise<Filter> {
    const answer = await this.request("POST /v1/check/filter", { body: question });
    try {
      return new Filter(answer);
    } catch (cause) {
      throw new Unavailable("An unexpected answer about a filter", { cause });
    }
  }

  /** The resources of one space. With `actingUser`, that user's permissions apply. */
  resources(space: SpaceName, { actingUser }: Pick<CommonOptions, "actingUser"> = {}): Resources {
    return new Resources(this, space, actingUser);
  }

  request<R extends Route>(route: R, ...[options]: Arguments<R>): Promise<Answer<R>> {
    return this.#send(route, (options ?? {}) as AnyOptions) as Promise<Answer<R>>;
  }

  /** Yields every item of a list, and fetches each page when it is needed. */
  async *each<R extends ListRoute>(route: R, ...[given]: Arguments<R>): AsyncGenerator<Item<R>> {
    const options = (given ?? {}) as AnyOptions;
    const query = { ...options.query };
    for (;;) {
      const page = (await this.#send(route, { ...options, query })) as Page<Item<R>>;
      yield* page.data;
      if (!page.has_more || !page.next_cursor) return;
      query.cursor = page.next_cursor;
    }
  }

  async #send(route: string, options: AnyOptions): Promise<unknown> {
    const [method, template = ""] = route.split(" ");
    const path = template.replace(/\{(\w+)\}/g, (_, name) => segment(options.params?.[name]));
    const url = new URL(this.#url + path);
    for (const [name, value] of Object.entries(options.query ?? {})) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    const headers = new Headers({ Authorization: `Bearer ${this.#key}` });
    const body = options.body === undefined ? undefined : JSON.stringify(options.body);
    if (body !== undefined) headers.set("Content-Type", "application/json");
    if (options.actingUser !== undefined) {
      if (!options.actingUser) throw new TypeError("The acting user is empty.");
      // fetch sends a header's characters as single bytes, and the server reads UTF-8.
      const bytes = new TextEncoder().encode(options.actingUser);
      headers.set("Orgward-Acting-User", String.fromCharCode(...bytes));
    }

    let response: Response;
    let answer: unknown;
    try {
      const signal = AbortSignal.timeout(this.#timeoutMs);
      response = await fetch(url, { method, headers, body, signal, redirect: "error" });
      answer = response.status === 204 ? undefined : await response.json();
    } catch (cause) {
      throw new Unavailable("Orgward did not answer, or not with JSON", { cause });
    }
    if (response.ok) return answer;
    if (!isProblem(answer)) {
      throw new Unavailable(`An unexpected answer, with status ${response.status}`);
    }
    throw new ProblemError(answer, Number(response.headers.get("Retry-After")) || undefined);
  }
}

function segment(value: string | undefined): string {
  // These values would lead to another route, however they are encoded.
  if (!value || value === "." || value === "..") {
    throw new TypeError(`"${value}" can't be part of a path.`);
  }
  return encodeURIComponent(value);
}

function isProblem(answer: unknown): answer is Problem {
  const problem = answer as Partial<Problem> | null;
  return typeof problem?.code === "string" && typeof problem.status === "number";
}
