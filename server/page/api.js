// The server's JSON calls. Paths are relative, so the page works behind a proxy's prefix.

export class CallError extends Error {
  constructor(message, needsToken = false) {
    super(message);
    this.needsToken = needsToken;
  }
}

// It lives only as long as the page.
let token = '';

export function setToken(value) {
  token = value.trim();
}

// Gives the response, or throws a CallError. Aborting `signal` also stops the server's work.
export async function call(name, request, signal) {
  if (!/^[!-~]*$/.test(token)) throw new CallError('a token is ASCII without spaces', true);
  let reply;
  try {
    reply = await fetch(`v1/${name}`, {
      method: request ? 'POST' : 'GET',
      headers: token ? {Authorization: `Bearer ${token}`} : {},
      body: request ? JSON.stringify(request) : undefined,
      signal,
    });
  } catch {
    throw new CallError('the server cannot be reached');
  }
  const body = await reply.json().catch(() => null);
  if (reply.ok && body) return body;
  const cause = body?.error?.message ?? `the reply cannot be read (HTTP status ${reply.status})`;
  throw new CallError(cause, reply.status === 401);
}

// The results of a response, unless one of them failed.
export function resultsOf(response) {
  const failed = response.results.find((result) => result.error);
  if (failed) throw new CallError(failed.error.message);
  return response.results;
}
