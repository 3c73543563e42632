// The module that AWS's runtime client loads as a function's handler. It imports a bundle, calls it, prints what that
// took, and exits before the client asks for an event. It touches no web API itself.
const { bundle, path, body, calls } = JSON.parse(process.env.SAMPLE);

const event = () => ({
  version: "2.0",
  routeKey: "$default",
  rawPath: path,
  rawQueryString: "",
  headers: {
    accept: "*/*",
    host: "api.example.com",
    "user-agent": "bench",
    "x-forwarded-for": "203.0.113.7",
    "x-forwarded-proto": "https",
  },
  requestContext: {
    domainName: "api.example.com",
    stage: "$default",
    requestId: "1",
    http: { method: "GET", path, sourceIp: "203.0.113.7" },
  },
  isBase64Encoded: false,
});

// instructions.js counts from one call of it to the next.
const mark = process.cpuUsage;

mark();
const began = performance.now();
const { handler } = await import(bundle);

async function call(times) {
  for (let n = 0; n < times; n++) {
    const reply = await handler(event(), { awsRequestId: "1" });
    if (reply.statusCode !== 200 || reply.body !== body) throw new Error(`A wrong answer: ${JSON.stringify(reply)}`);
  }
}

await call(1);
const cold = performance.now() - began;
mark();
globalThis.gc();
const heap = process.memoryUsage().heapUsed / 2 ** 20;

await call(calls);
const warmBegan = performance.now();
await call(calls);
const warm = ((performance.now() - warmBegan) * 1000) / calls;

// The client has taken the console over.
process.stdout.write(JSON.stringify({ cold, heap, warm }));
process.exit();
