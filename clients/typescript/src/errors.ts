import type { Problem } from "./types.js";

/** A request to Orgward failed. */
export class OrgwardError extends Error {}

/** Orgward answered with a problem document. Branch on `code`. */
export class ProblemError extends OrgwardError implements Problem {
  override name = "ProblemError";
  readonly status: number;
  readonly code: string;
  readonly title: string;
  readonly detail: string;

  constructor(problem: Problem, readonly retryAfter?: number) {
    super(`${problem.status} ${problem.code}: ${problem.detail}`);
    this.status = problem.status;
    this.code = problem.code;
    this.title = problem.title;
    this.detail = problem.detail;
  }
}

/** No response came in time, or it was not from Orgward. A write may still have happened. */
export class Unavailable extends OrgwardError {
  override name = "Unavailable";
}

/** The delivery is forged, changed or too old. */
export class InvalidWebhook extends Error {
  override name = "InvalidWebhook";
}
