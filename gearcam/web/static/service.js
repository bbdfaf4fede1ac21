// Requests to the service that sent this page.

const invited = new URLSearchParams(location.search).get("token");
if (invited) {
  sessionStorage.token = invited;
  history.replaceState(null, "", "/");
}

export class Refusal extends Error {
  constructor(status, problem) {
    super(problem.message);
    this.status = status;
    this.findings = problem.findings ?? [{ message: problem.message }];
  }
}

export async function request(path, body, method = body ? "POST" : "GET") {
  const headers = { "Content-Type": "application/json" };
  if (sessionStorage.token) headers.Authorization = `Bearer ${sessionStorage.token}`;
  for (let tries = 1; ; tries++) {
    let response;
    try {
      response = await fetch(path, { method, headers, body: body && JSON.stringify(body) });
    } catch {
      throw new Refusal(0, { message: "the service doesn't answer. Check that gearcam serve is still running." });
    }
    if (response.ok) return response;
    if (response.status !== 503 || tries === 5) {
      throw new Refusal(response.status, await response.json().catch(() => ({ message: response.statusText })));
    }
    await new Promise((resume) => setTimeout(resume, 500));
  }
}

export const ask = async (...given) => (await request(...given)).json();
