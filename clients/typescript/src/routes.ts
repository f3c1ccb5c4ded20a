// Derives the types of a request's options and of its response from the route's name.
import type { Routes } from "./types.js";

export interface Page<T> {
  data: T[];
  has_more: boolean;
  next_cursor?: string | null;
}

/** A method and a path as in the API reference, like "GET /v1/orgs/{org}". */
export type Route = keyof Routes;
export type Answer<R extends Route> = Routes[R][1];
export type ListRoute = { [R in Route]: Answer<R> extends Page<unknown> ? R : never }[Route];
export type Item<R extends Route> = Answer<R> extends Page<infer T> ? T : never;

type Params<R> = R extends `${string}{${infer Name}}${infer Rest}` ? Name | Params<Rest> : never;

export interface CommonOptions {
  query?: Record<string, string | number | boolean | undefined>;
  /** The user to act for, by UUID, external id or email. The user's permissions apply. */
  actingUser?: string;
}

export type RequestOptions<R extends Route> = CommonOptions &
  Routes[R][0] &
  ([Params<R>] extends [never] ? { params?: never } : { params: Record<Params<R>, string> });

/** The options may be left out where the route needs none. */
export type Arguments<R extends Route> =
  object extends RequestOptions<R> ? [options?: RequestOptions<R>] : [options: RequestOptions<R>];
