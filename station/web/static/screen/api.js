const PATIENCE_MS = 8000;
const PHOTO_PATIENCE_MS = 90_000;

/** The server said no. Any other error means that its answer never came. */
export class Refusal extends Error {
  constructor(status, detail) {
    super(Array.isArray(detail) ? `${detail[0].loc.at(-1)}: ${detail[0].msg}` : detail);
    this.status = status;
  }
}

export async function api(method, path, body) {
  const isFile = body instanceof Blob;
  const response = await fetch(`/api/v1/${path}`, {
    method,
    headers: body === undefined ? {} : { "Content-Type": isFile ? "image/jpeg" : "application/json" },
    body: isFile ? body : JSON.stringify(body),
    cache: "no-store",
    signal: AbortSignal.timeout(isFile ? PHOTO_PATIENCE_MS : PATIENCE_MS),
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
