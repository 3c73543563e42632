import { expect, test } from "vitest";
import { parseEnvFile } from "../../lib/src/cli/build/loading/env-file.js";

test.for([
  ["A=1\rB=2\r", { A: "1", B: "2" }],
  ["A= \nB=2", { A: "", B: "2" }],
  ["# note\n\n  export A = 1 # why\nB: 2", { A: "1", B: "2" }],
  ["\u00a0A=1\u00a0\n\ufeffB=\t2", { A: "1", B: "2" }],
  ["A=\"x#y\\n\" # note\nB='x\\n'\nC=`'\"`", { A: "x#y\n", B: "x\\n", C: "'\"" }],
  ['KEY="one\r\nB=two"\r\nURL=a://b?c=d', { KEY: "one\nB=two", URL: "a://b?c=d" }],
  ['JSON={"a": "b"}\nEMPTY=""', { JSON: '{"a": "b"}', EMPTY: "" }],
])("%j", ([text, variables]) => {
  expect(parseEnvFile(text, ".env")).toEqual({ variables, warnings: [] });
});

test.for([
  ["set A=hunter2", "the line sets no variable"],
  ["$env:A='hunter2'", "the line sets no variable"],
  ["hunter2", "the line sets no variable"],
  ["A=hunter2#3", "A ends at its #"],
  ["A=“hunter2”", "A keeps its quote"],
  ['A="hunter2', "A keeps its quote"],
])("%j is warned of by its line alone", ([line, problem]) => {
  const { variables, warnings } = parseEnvFile(`K='1\n2'\n${line}\nB=2`, ".env");
  expect(variables.B).toBe("2");
  expect(warnings).toEqual([expect.stringContaining(`.env:3: ${problem}`)]);
  expect(warnings.join()).not.toContain("hunter2");
});
