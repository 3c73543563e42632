import { expect, test } from "vitest";
import { captureConsole, start } from "../support/app.js";

async function printedWith(files, args = []) {
  const lines = captureConsole();
  await start({ name: "shop" }, { files, args: ["--boot.main.banner-mode=console", ...args] });
  return lines;
}

test.for([
  ["${spring.application.name} ${boot.application.name}", "shop shop"],
  ["Shop ${shop.version} on ${zone:${region:eu}}", "Shop ${shop.version} on eu"],
  ["${loop} ${title}", "${loop} Tea"],
  ["/\\${AnsiColor.RED}_${application.formatted-version} \\${title}", "/\\_ ${title}"],
  ["one\rtwo\r\n${open\r\n", "one\ntwo\n${open"],
])("%j", async ([banner, printed]) => {
  const files = { "banner.txt": banner, "application.yml": "title: Tea\nloop: ${loop}" };
  expect(await printedWith(files)).toContain(printed);
});

test("a placeholder with no value is named", async () => {
  expect((await printedWith({ "banner.txt": "${shop.version}" })).join()).toMatch(/shop\.version.* has no value/);
});

test.for([
  ["in a code page of DOS", { "banner.txt": Buffer.from([0xc9, 0xcd, 0xcd, 0xcd, 0xbb]) }, [], "banner.txt:1:"],
  ["not there", {}, ["--spring.banner.location=classpath:gone.txt"], "gone.txt"],
  ["named by an unset variable", {}, ["--spring.banner.location=${ART}"], "ART"],
])("a banner that is %s gives a warning and the default", async ([, files, args, named]) => {
  const printed = (await printedWith(files, args)).join();
  expect(printed).toContain(named);
  expect(printed).toContain(":: shop");
});

test("the application's name is the last resort of ${spring.application.name} in any value", async () => {
  const files = { "application.yml": "group: ${spring.application.name}\nid: ${spring.application.name:own}" };
  const { environment } = await start({ name: "shop" }, { files });
  expect([environment.get("group"), environment.get("id")]).toEqual(["shop", "own"]);
});
