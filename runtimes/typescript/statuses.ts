// Tests that catch errors by their status, on any route.

import { HttpError, RouteError } from "./errors.js";

/** The route's own error or any other failure, with this status. */
export type StatusError<Status extends number> = (RouteError | HttpError) & {
  readonly status: Status;
};

/** A status from 500 to 599. As a plain `number`, a failed test would rule out every status. */
type ServerStatus = number & { readonly class: "5xx" };

function statusOf(error: unknown): number {
  return error instanceof RouteError || error instanceof HttpError ? error.status : 0;
}

/** True if a call failed with the status 400. */
export function isBadRequest(error: unknown): error is StatusError<400> {
  return statusOf(error) === 400;
}

/** True if a call failed with the status 401. */
export function isUnauthorized(error: unknown): error is StatusError<401> {
  return statusOf(error) === 401;
}

/** True if a call failed with the status 403. */
export function isForbidden(error: unknown): error is StatusError<403> {
  return statusOf(error) === 403;
}

/** True if a call failed with the status 404. */
export function isNotFound(error: unknown): error is StatusError<404> {
  return statusOf(error) === 404;
}

/** True if a call failed with the status 409. */
export function isConflict(error: unknown): error is StatusError<409> {
  return statusOf(error) === 409;
}

/** True if a call failed with the status 422. */
export function isUnprocessable(error: unknown): error is StatusError<422> {
  return statusOf(error) === 422;
}

/** True if a call failed with the status 429. */
export function isRateLimited(error: unknown): error is StatusError<429> {
  return statusOf(error) === 429;
}

/** True if a call failed with a status from 500 to 599. */
export function isServerError(error: unknown): error is StatusError<ServerStatus> {
  return statusOf(error) >= 500 && statusOf(error) <= 599;
}
