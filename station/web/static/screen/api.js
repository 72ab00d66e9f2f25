const PATIENCE_MS = 8000;
// For what takes a Pi a while: decoding a photo, or starting a collector.
const LONG_PATIENCE_MS = 90_000;

// The server's check of a form names fields as the API does. These are the ones that people type.
const FAULTY_FIELD = /^(?:\S+\.)?(\w+): /;
const CURES = {
  age: "the age is a whole number of years, from 0 to 130; correct it",
  birth_date: "the birth date is written like 1986-06-30; correct it",
  name: "the name is missing; enter it",
  relation: "the relation is missing; enter it",
  purpose: "say whether they are a relative, a survivor or staff",
};

/** The server said no. Any other error means that its answer never came. */
export class Refusal extends Error {
  constructor(status, detail) {
    super((status === 422 && CURES[FAULTY_FIELD.exec(detail)?.[1]]) || detail);
    this.status = status;
  }
}

export async function api(method, path, body, { slow = false } = {}) {
  const isFile = body instanceof Blob;
  const response = await fetch(`/api/v1/${path}`, {
    method,
    headers: body === undefined ? {} : { "Content-Type": isFile ? "image/jpeg" : "application/json" },
    body: isFile ? body : JSON.stringify(body),
    cache: "no-store",
    signal: AbortSignal.timeout(isFile || slow ? LONG_PATIENCE_MS : PATIENCE_MS),
  });
  if (response.status === 401) {
    location.assign(`/sign-in?next=${encodeURIComponent(location.pathname + location.search)}`);
  }
  if (response.ok) return response.status === 204 ? null : response.json();
  const answer = await response.json().catch(() => ({}));
  throw new Refusal(response.status, answer.detail ?? `the server answered ${response.status}`);
}

export function reasonOf(error) {
  return error instanceof Refusal ? error.message : "no answer came; check the connection";
}

/** crypto.randomUUID is missing from pages served without TLS. */
export function randomId() {
  const bytes = crypto.getRandomValues(new Uint8Array(8));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
