import { GetObjectCommand, HeadObjectCommand, PutObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { PhotonImage, resize, SamplingFilter } from "@cf-wasm/photon";
import { betterAuth } from "better-auth";
import { memoryAdapter } from "better-auth/adapters/memory";
import { eq } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { drizzle } from "drizzle-orm/sqlite-proxy";
import { jwtVerify, SignJWT } from "jose";
import pino from "pino";
import Stripe from "stripe";

// It throws without a key, and is never called.
const stripe = new Stripe(process.env.STRIPE_KEY);
const users = sqliteTable("users", { id: integer("id"), name: text("name") });

export async function tryAll() {
  return {
    s3: await tryS3(),
    photon: tryPhoton(),
    jose: await tryJose(),
    drizzle: await tryDrizzle(),
    auth: await tryAuth(),
    pino: tryPino(),
    stripe: typeof stripe.customers.create,
  };
}

async function tryS3() {
  const credentials = { accessKeyId: "test", secretAccessKey: "test" };
  const s3 = new S3Client({ endpoint: process.env.S3_URL, region: "eu-west-1", forcePathStyle: true, credentials });
  await s3.send(new PutObjectCommand({ Bucket: "shop", Key: "a", Body: "stored" }));
  const { Body } = await s3.send(new GetObjectCommand({ Bucket: "shop", Key: "a" }));
  const stored = await Body.transformToString();
  const refusal = await s3.send(new HeadObjectCommand({ Bucket: "shop", Key: "b" })).catch((error) => error);
  return [stored, refusal.constructor.name, s3.constructor.name];
}

function tryPhoton() {
  const smaller = resize(new PhotonImage(new Uint8Array(4 * 4 * 2), 4, 2), 2, 1, SamplingFilter.Nearest);
  return [smaller.get_width(), smaller.get_height()];
}

async function tryJose() {
  const key = new Uint8Array(32).fill(1);
  const token = await new SignJWT({ sub: "ada" }).setProtectedHeader({ alg: "HS256" }).sign(key);
  const refusal = await jwtVerify(token, new Uint8Array(32)).catch((error) => error);
  return [(await jwtVerify(token, key)).payload.sub, refusal.name];
}

async function tryDrizzle() {
  let statement;
  const db = drizzle(async (sql) => {
    statement = sql;
    return { rows: [[7, "ada"]] };
  });
  const rows = await db.select().from(users).where(eq(users.id, 7));
  return [statement, rows];
}

async function tryAuth() {
  const auth = betterAuth({
    baseURL: "http://127.0.0.1",
    secret: "a-secret-of-more-than-thirty-two-characters",
    database: memoryAdapter({ user: [], session: [], account: [], verification: [] }),
    emailAndPassword: { enabled: true },
    telemetry: { enabled: false },
    rateLimit: { enabled: false },
  });
  const post = (path, body) => {
    const init = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
    return auth.handler(new Request(`http://127.0.0.1/api/auth/${path}`, init));
  };
  const ada = { name: "Ada", email: "ada@example.com", password: "correct horse" };
  const signedUp = await post("sign-up/email", ada);
  const refused = await post("sign-in/email", { ...ada, password: "battery staple" });
  return [signedUp.status, (await signedUp.json()).user.email, refused.status];
}

/** Its code for browsers, which Workers gets, writes objects where that for Node writes lines. */
function tryPino() {
  let entry;
  const write = (written) => {
    entry = typeof written === "string" ? JSON.parse(written) : written;
  };
  pino({ browser: { write } }, { write }).info("hello");
  return entry.msg;
}
