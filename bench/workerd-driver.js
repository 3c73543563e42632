// A Worker that holds the contenders, and gives each sample a new isolate through a Worker Loader binding.

const contenders = new Map();
let isolates = 0;

/** instructions.js counts from one call of it to the next. */
const mark = () => btoa("");

/** Runs in the new isolate, in front of an upload. */
const stopwatch = ({ main, variables = {}, rows = {}, fetched, quiet }) => `import app from "./${main}";
${quiet ? "console.info = () => {};" : ""}
${fetched ? `globalThis.fetch = async () => Response.json(${JSON.stringify(fetched)});` : ""}
const mark = ${mark};

// A binding cannot be passed into a loaded Worker, and these have to answer at once for the time to be CPU time.
const rows = Object.entries(${JSON.stringify(rows)});
class Statement {
  constructor(sql) { this.sql = sql; }
  bind() { return this; }
  async all() { return { results: rows.find(([text]) => this.sql.includes(text))?.[1] ?? [], meta: { changes: 0 } }; }
  async run() { return this.all(); }
}
class Database {
  prepare(sql) { return new Statement(sql); }
  async batch(statements) { return Promise.all(statements.map((statement) => statement.all())); }
}
class Namespace { async get() { return null; } async getWithMetadata() { return { value: null, metadata: null }; } async put() {} }
class Queue { send() {} sendBatch() {} }
class Bucket { head() {} get() {} put() {} delete() {} list() {} createMultipartUpload() {} }
const env = { UPLOADS: new Bucket(), DB: new Database(), CACHE: new Namespace(), CLICKS: new Queue(), JOBS: new Queue(), ...${JSON.stringify(variables)} };

export default {
  async fetch(request, _, ctx) {
    if (request.method === "GET") return app.fetch(request, env, ctx);
    const { path, headers, body, calls, warm } = await request.json();
    const pending = [];
    async function callMany() {
      for (let n = 0; n < calls; n++) {
        const response = await app.fetch(new Request("http://app" + path, headers && { headers }), env, { waitUntil: (work) => void pending.push(work) });
        if ((await response.text()) !== body) throw new Error("A wrong answer, with status " + response.status);
      }
      await Promise.all(pending.splice(0));
    }
    if (warm) await callMany();
    mark();
    const began = performance.now();
    await callMany();
    const elapsed = performance.now() - began;
    mark();
    return Response.json(elapsed / calls);
  },
};`;

function newIsolate(env, contender) {
  // The comment makes each isolate's code new, so that no cache of compiled code can serve it.
  const unique = `\n//${isolates++}`;
  const modules = Object.entries(contender.modules).map(([name, code]) => [name, { js: code + unique }]);
  const worker = {
    compatibilityDate: "2026-12-01",
    mainModule: "stopwatch.js",
    modules: { ...Object.fromEntries(modules), "stopwatch.js": stopwatch(contender) },
    globalOutbound: null,
  };
  return env.LOADER.get(null, () => worker).getEntrypoint();
}

export default {
  async fetch(request, env) {
    const { name, contender: given, ...input } = await request.json();
    if (given) return Response.json(!!contenders.set(name, given));
    const contender = contenders.get(name);
    const { path, headers, body } = contender.probe;
    if (input.calls) {
      return newIsolate(env, contender).fetch("http://app/", {
        method: "POST",
        body: JSON.stringify({ ...input, path, headers, body }),
      });
    }

    // The clock ticks in whole milliseconds, so a sample is the mean of three.
    mark();
    const began = performance.now();
    for (let n = 0; n < 3; n++) {
      const answer = await (await newIsolate(env, contender).fetch(`http://app${path}`, { headers })).text();
      if (answer !== body) throw new Error(`${name} answered ${answer}`);
    }
    const elapsed = performance.now() - began;
    mark();
    return Response.json(elapsed / 3);
  },
};
