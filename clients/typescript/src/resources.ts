// The app's own resources, and the roles that are granted on them.
import type { Orgward } from "./client.js";
import type {
  AppResource,
  ResourceFields,
  ResourceGrant,
  ResourceOperation,
  ResourceOperationResult,
} from "./types.js";

export type SpaceName = { org: string; project?: undefined } | { project: string; org?: undefined };

export type ResourceQuery = {
  type?: string;
  parent?: string;
  /** Lists only the resources on which `user` holds this permission. */
  permission?: string;
  user?: string;
};

/** The resources of one space, from `Orgward.resources`. A resource is named as `type:id`. */
export class Resources {
  readonly #orgward: Orgward;
  readonly #path: "/v1/orgs/{org}/resources" | "/v1/projects/{project}/resources";
  readonly #space: { org: string; project: string };
  readonly #actingUser: string | undefined;

  constructor(orgward: Orgward, { org, project }: SpaceName, actingUser?: string) {
    if (!org === !project) throw new TypeError("Give one of `org` and `project`.");
    this.#orgward = orgward;
    this.#path = org ? "/v1/orgs/{org}/resources" : "/v1/projects/{project}/resources";
    this.#space = { org: org ?? "", project: project ?? "" };
    this.#actingUser = actingUser;
  }

  async get(resource: string): Promise<AppResource> {
    return this.#orgward.request(`GET ${this.#path}/{type}/{id}`, this.#on(resource));
  }

  /** Creates the resource's row, or changes the fields that are given. */
  async put(resource: string, fields: ResourceFields = {}): Promise<AppResource> {
    return this.#orgward.request(`PUT ${this.#path}/{type}/{id}`, { ...this.#on(resource), body: fields });
  }

  /** Deletes the resource, with all that is beneath it and their grants. */
  async delete(resource: string): Promise<void> {
    await this.#orgward.request(`DELETE ${this.#path}/{type}/{id}`, this.#on(resource));
  }

  /** `subject` is like `user:bob`, `group:Design`, `key:<id>`, `members` or `anyone`. */
  async grant(
    resource: string,
    subject: string,
    role: string,
    { expiresAt }: { expiresAt?: string | Date } = {},
  ): Promise<ResourceGrant> {
    const body = { subject, role, expires_at: expiresAt instanceof Date ? expiresAt.toISOString() : expiresAt };
    return this.#orgward.request(`POST ${this.#path}/{type}/{id}/grants`, { ...this.#on(resource), body });
  }

  /** Takes the role from the subject, and succeeds if they didn't hold it. */
  async revoke(resource: string, subject: string, role: string): Promise<void> {
    await this.batch([{ op: "revoke", resource, subject, role }]);
  }

  /** Runs up to 1,000 operations in order, all or none. */
  async batch(operations: ResourceOperation[]): Promise<ResourceOperationResult[]> {
    const options = { params: this.#space, actingUser: this.#actingUser, body: { operations } };
    return (await this.#orgward.request(`POST ${this.#path}/batch`, options)).results;
  }

  /** Yields the resources that have a row, and fetches each page when it is needed. */
  each(query: ResourceQuery = {}): AsyncGenerator<AppResource> {
    return this.#orgward.each(`GET ${this.#path}`, { params: this.#space, actingUser: this.#actingUser, query });
  }

  /** Yields the grants on the resource itself. */
  grants(resource: string): AsyncGenerator<ResourceGrant> {
    return this.#orgward.each(`GET ${this.#path}/{type}/{id}/grants`, this.#on(resource));
  }

  #on(resource: string): { params: Record<"org" | "project" | "type" | "id", string>; actingUser?: string } {
    const colon = resource.indexOf(":");
    if (colon < 0) throw new TypeError(`"${resource}" is not \`type:id\`.`);
    const params = { ...this.#space, type: resource.slice(0, colon), id: resource.slice(colon + 1) };
    return { params, actingUser: this.#actingUser };
  }
}
