// One Lambda sandbox: imports a bundle, calls it, and prints what that took. It touches no web API itself.
const [bundle, path, body, calls] = process.argv.slice(2);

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

if (process.env.QUIET) console.info = () => {};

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

await call(Number(calls));
const warmBegan = performance.now();
await call(Number(calls));
console.log(JSON.stringify({ cold, heap, warm: ((performance.now() - warmBegan) * 1000) / Number(calls) }));
