// The service's HTTP routes.

// Relative, for a proxy's prefix, and without the password that a link may have, which fetch refuses.
export const base = new URL(".", location.origin + location.pathname);

async function request(path, options = { signal: AbortSignal.timeout(8000) }) {
  const response = await fetch(new URL(path, base), options).catch(() => {
    throw new Error("The service does not answer.");
  });
  if (response.ok) return response;
  const text = await response.text();
  const json = response.headers.get("Content-Type")?.includes("json");
  throw new Error(json ? JSON.parse(text).message : `${text.trim().slice(0, 200)} (${response.status})`);
}

const post = async (path, body) => (await request(path, { method: "POST", body: JSON.stringify(body), signal: AbortSignal.timeout(30_000) })).json();
const pathOf = (fleet) => `v1/fleets/${encodeURIComponent(fleet)}`;

export const fleets = async () => (await (await request("v1/fleets")).json()).fleets.map(({ fleet }) => fleet);

/** Resolves to what keeps the service from planning, or to "". */
export const trouble = () => request("readyz").then(() => "", (error) => error.message);

export const quote = (fleet, order) => post(`${pathOf(fleet)}/quote`, order);

/** Sends an event, and resolves to the plan that answers it. */
export async function apply(fleet, type, data) {
  const { plan, rejections } = await post(`${pathOf(fleet)}/events?wait=true`, { type, data });
  if (!plan) throw new Error("The event is stored, but no planner has answered it yet.");
  if (rejections.length > 0) throw new Error(`Rejected: ${rejections[0].message}`);
  return plan;
}

// The service writes at least every 15 s. EventSource hides that, and so cannot tell a dead line from a quiet fleet.
const longestSilence = 35_000;

/** Hands on a fleet's updates, across lost connections, until the signal aborts. */
export async function follow(fleet, signal, { onUpdate, onConnection }) {
  for (let pause = 250; !signal.aborted; pause = Math.min(2 * pause, 4000)) {
    const attempt = new AbortController();
    const abort = () => attempt.abort();
    signal.addEventListener("abort", abort);
    let watchdog = setTimeout(abort, longestSilence);
    try {
      const response = await request(`${pathOf(fleet)}/updates`, { signal: attempt.signal });
      const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
      onConnection(true);
      for (let pending = "", chunk; !(chunk = await reader.read()).done; ) {
        clearTimeout(watchdog);
        watchdog = setTimeout(abort, longestSilence);
        const lines = (pending + chunk.value).split("\n");
        pending = lines.pop();
        for (const line of lines.filter((line) => line.startsWith("data: "))) {
          onUpdate(JSON.parse(line.slice("data: ".length)));
          pause = 250;
        }
      }
    } catch (error) {
      if (!attempt.signal.aborted) console.debug(error); // whatever it was, a new connection starts from the whole plan
    }
    clearTimeout(watchdog);
    signal.removeEventListener("abort", abort);
    abort();
    if (signal.aborted) return;
    onConnection(false);
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}
