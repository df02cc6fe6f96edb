const TOKEN_KEY = "sympatry-token";

/** The node answered, and said no. */
export class Refusal extends Error {
  /** @param {number} status @param {string} message @param {number | null} line */
  constructor(status, message, line) {
    super(message);
    this.status = status;
    this.line = line;
  }
}

export const hasToken = () => sessionStorage.getItem(TOKEN_KEY) !== null;

/** @param {string} token */
export const keepToken = (token) => sessionStorage.setItem(TOKEN_KEY, token);

export const forgetToken = () => sessionStorage.removeItem(TOKEN_KEY);

/** @param {string} id */
export const runPath = (id) => `runs/${encodeURIComponent(id)}`;

/** @param {unknown} error */
export const explain = (error) => (error instanceof Refusal ? error.message : "The node did not answer. Try again in a moment.");

/** Paths are relative, so the page also works under a proxy's prefix. @param {string} path @param {RequestInit} [options] */
export async function request(path, options = {}) {
  const headers = new Headers(options.headers);
  if (hasToken()) headers.set("Authorization", `Bearer ${sessionStorage.getItem(TOKEN_KEY)}`);
  const response = await fetch(path, { ...options, headers });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(response.status, problem.detail ?? `The node answered ${response.status}.`, problem.line ?? null);
}

/** @param {string} path @param {RequestInit} [options] */
export const json = async (path, options) => (await request(path, options)).json();
