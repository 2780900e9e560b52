// Calls to the console's endpoints.
const PATIENCE_MS = 5000;
const latest = {};
let token = "";

export const hasToken = () => token !== "";
export const useToken = (text) => (token = text.trim());

const refusal = (message, status) => Object.assign(new Error(message), { status });

// Throws an error whose message can be shown. It has a `status` unless the server did not answer.
export async function get(path, parameters = {}) {
  if (/[^ -~]/.test(token)) throw refusal("That token has a character that no token has, such as a curly quote. Paste it again.", 401);
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  let response, text;
  try {
    response = await fetch(`api/${path}?${new URLSearchParams(parameters)}`, { headers, signal: AbortSignal.timeout(PATIENCE_MS) });
    text = await response.text();
  } catch {
    throw new Error("The server does not answer.");
  }
  if (response.status === 414) throw refusal("That is too much to ask at once. Name fewer products.", 414);
  if (!response.ok) throw refusal(text, response.status);
  return JSON.parse(text);
}

// For an endpoint that takes one of the API's requests.
export const ask = (path, request) => get(path, { request: JSON.stringify(request) });

// Returns a function that says whether this is still the latest attempt under its name.
export function attempt(name) {
  const mine = (latest[name] = {});
  return () => latest[name] === mine;
}
