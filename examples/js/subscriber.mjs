// A dispatch subscriber: it follows a fleet over HTTP, and tells each driver's
// next stop whenever the route changes. It needs Node.js 18, and no packages.
//
//   node subscriber.mjs [FLEET] [URL]

const [fleet = "demo", service = "http://127.0.0.1:8080"] = process.argv.slice(2);
const token = process.env.REPLAN_TOKEN;

// updates yields the server-sent events of one connection.
async function* updates() {
  const response = await fetch(`${service}/v1/fleets/${fleet}/updates`, {
    headers: token ? { Authorization: `Bearer ${token}` } : {},
  });
  if (response.status >= 400 && response.status < 500) {
    console.error(await response.text());
    process.exit(1); // trying again would not help
  }
  let pending = "";
  for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
    const lines = (pending + text).split("\n");
    pending = lines.pop();
    for (const line of lines) {
      if (line.startsWith("data: ")) yield JSON.parse(line.slice("data: ".length));
    }
  }
}

function tell({ vehicle, period, stops }) {
  const next = stops.find((stop) => stop.status !== "done");
  const id = next?.order ?? next?.site;
  const task = next ? `${next.kind}${id ? ` ${JSON.stringify(id)}` : ""} at ${next.start.slice(11, 19)} UTC` : "nothing to do";
  console.log(`${JSON.stringify(vehicle)}, period ${period}: ${task}`);
}

const routes = new Map();
const keyOf = (route) => `${route.period}/${route.vehicle}`;

for (;;) {
  try {
    for await (const update of updates()) {
      // A connection's first update has every route, and so tells which have gone meanwhile.
      const listed = new Set(update.routes?.map(keyOf));
      const gone = update.routes ? [...routes.values()].filter((route) => !listed.has(keyOf(route))) : [];
      for (const route of [...gone.map((route) => ({ ...route, stops: [] })), ...(update.routes ?? update.changed_routes ?? [])]) {
        if (route.stops.length === 0) routes.delete(keyOf(route));
        else if (routes.get(keyOf(route))?.revision === route.revision) continue;
        else routes.set(keyOf(route), route);
        tell(route);
      }
    }
  } catch (error) {
    console.error(`${service}: ${error.cause?.message ?? error.message}; trying again`);
  }
  await new Promise((resolve) => setTimeout(resolve, 1000));
}
