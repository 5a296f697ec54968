// Requests to the server.

const TIMEOUT_MS = 15000;

/** An error's `status` is 0 if no whole reply came from the server, as with a hotel's login page. */
export async function request(method, path, { body, token, patient } = {}) {
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const signal = patient ? undefined : AbortSignal.timeout(TIMEOUT_MS);
  const reply = await fetch(path, { method, headers, signal, body: body && JSON.stringify(body) }).catch(() => null);
  const isZip = reply?.headers.get("Content-Type") === "application/zip";
  const content = await (isZip ? reply.blob() : reply?.json())?.catch(() => null);
  if (reply?.ok && content) return content;
  throw Object.assign(new Error(content?.detail ?? "The server cannot be reached."), { status: content?.detail ? reply.status : 0 });
}

/** As the user who is signed in. A reply that comes after they have left is thrown away. */
export async function call(method, path, body, patient) {
  const token = localStorage.token;
  const content = await request(method, `v1/${path}`, { body, patient, token });
  if (token !== localStorage.token) throw Object.assign(new Error("You have signed out."), { status: 0 });
  return content;
}

/** Whether the same request could succeed later. */
export const isTemporary = (error) => error.status === 0 || error.status >= 500 || [408, 429].includes(error.status);

/** A mail or a word processor may have put quotes or invisible marks around it. */
export function pastedToken(text) {
  const token = text.replace(/^[\s\p{Cf}\p{Quotation_Mark}`]+|[\s\p{Cf}\p{Quotation_Mark}`]+$/gu, "");
  if (!/^[ -~]+$/.test(token)) throw new Error("This token is not valid.");
  return token;
}
