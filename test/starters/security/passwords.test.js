import crypto from "node:crypto";
import { syncBuiltinESMExports } from "node:module";
import { bean } from "edgeboot";
import { PasswordEncoder, security } from "edgeboot/security";
import { contextRunner } from "edgeboot/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { BCRYPT_HASHES, SCRYPT_HASHES } from "./hashes.js";

const [[, USUAL], [ACCENTED, ONE_PASS], [, SMALL]] = SCRYPT_HASHES;

async function encoder(strength = 1, options = {}) {
  const app = await contextRunner(security).run({
    properties: { "boot.security.passwords.strength": strength },
    ...options,
  });
  onTestFinished(app.close);
  return app.get(PasswordEncoder);
}

/** The cost of each hash that is computed from now on. */
function watchScrypt() {
  const spy = vi.spyOn(crypto, "scrypt");
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
  return () => spy.mock.calls.map(([, , length, { N, r, p }]) => ({ length, N, r, p }));
}

test("a hash has the documented format and a salt of its own, and verifies only its password", async () => {
  const passwords = await encoder();
  const [first, second] = await Promise.all([passwords.hash("sesame"), passwords.hash("sesame")]);
  expect(first).toMatch(/^\$scrypt\$v=1\$ln=14,r=8,p=1\$[\w+/]{22}\$[\w+/]{43}$/);
  expect(second).not.toBe(first);
  const verdicts = await Promise.all(["sesame", "Sesame", ""].map((typed) => passwords.verify(typed, first)));
  expect(verdicts).toEqual([true, false, false]);
});

test.for([...SCRYPT_HASHES.slice(1), ...BCRYPT_HASHES.slice(1)])(
  "a hash from elsewhere verifies: %#",
  async ([password, hash]) => {
    const passwords = await encoder();
    expect([await passwords.verify(password, hash), await passwords.verify(`x${password}`, hash)]).toEqual([
      true,
      false,
    ]);
  },
);

test("a decomposed accent, and a column's padding, change nothing", async () => {
  expect(await (await encoder()).verify(ACCENTED.normalize("NFD"), ONE_PASS.padEnd(255))).toBe(true);
});

test("an unknown user costs the same work as a wrong password", async () => {
  const passwords = await encoder();
  const costs = watchScrypt();
  for (const hash of [ONE_PASS, undefined, null, ""]) expect(await passwords.verify("guess", hash)).toBe(false);
  expect(costs()).toEqual(Array(4).fill({ length: 32, N: 16384, r: 8, p: 1 }));
});

test("a hash should be renewed if it is weaker than a new one, or of another kind", async () => {
  const hashes = [USUAL, ONE_PASS, SMALL, SMALL.replace("p=1", "p=99"), BCRYPT_HASHES[0][1], "{noop}x"];
  const verdictsAt = async (strength) => hashes.map((await encoder(strength)).needsRehash);
  expect(await verdictsAt(1)).toEqual([false, false, true, true, true, true]);
  expect(await verdictsAt(5)).toEqual([false, true, true, true, true, true]);
  expect(await verdictsAt(6)).not.toContain(false);
});

test.for([
  [USUAL.replace("p=5", "p=9"), "past the limits"],
  [USUAL.replace("ln=14,r=8,p=5", "ln=16,r=8,p=1"), "past the limits"],
  [USUAL.replace("ln=14,r=8,p=5", "ln=16,r=1,p=1"), "past the limits"],
  [USUAL.replace("ln=14", "ln=99"), "past the limits"],
  [BCRYPT_HASHES[0][1].replace("$10$", "$31$"), "the bcrypt cost 31"],
  [USUAL.replace("v=1", "v=2"), "a later release"],
  [USUAL.slice(0, 60), "cut short"],
  [BCRYPT_HASHES[0][1].slice(0, 60), "cut short"],
  ["{noop}hunter2", "Spring's id {noop}"],
  ["{pbkdf2@SpringSecurity_v5_8}hunter2", "Spring's id {pbkdf2@SpringSecurity_v5_8}"],
  ["{hunter2}", "neither"],
])("%s is refused before any work, and is not quoted", async ([hash, reason]) => {
  const passwords = await encoder();
  const costs = watchScrypt();
  const error = await passwords.verify("guess", hash).catch((error) => error);
  expect(error).toMatchObject({ code: "EB_PASSWORD_HASH_INVALID", description: expect.stringContaining(reason) });
  expect(error.message).not.toMatch(/hunter2|nMKuihun|dXJ3SW6G/);
  expect(costs()).toEqual([]);
});

test("a password that is too long, or is not text, is refused before any work", async () => {
  const passwords = await encoder();
  const costs = watchScrypt();
  for (const password of ["a".repeat(1025), undefined, 7]) {
    await expect(passwords.hash(password)).rejects.toMatchObject({ status: 400 });
    expect(await passwords.verify(password, USUAL)).toBe(false);
  }
  expect(costs()).toEqual([]);
  expect(await passwords.hash("a".repeat(1024))).toContain("$scrypt$");
});

test("a strength that Workers would refuse is refused everywhere", async () => {
  await expect(encoder(9)).rejects.toMatchObject({ code: "EB_BIND_FAILED" });
});

test("the encoder steps aside for the user's", async () => {
  const own = { hash: async () => "own" };
  expect(await encoder(1, { beans: [bean("own", { provides: [PasswordEncoder], create: () => own })] })).toBe(own);
});
