import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import bcrypt from "bcrypt";
import PdfDocument from "pdfkit";
import pino from "pino";

export async function tryAll() {
  return {
    bcrypt: await bcrypt.compare("secret", await bcrypt.hash("secret", 4)),
    pdf: await tryPdf(),
    transport: await tryTransport(),
  };
}

async function tryPdf() {
  const document = new PdfDocument().font("Times-Roman").text("Invoice");
  document.end();
  return Buffer.concat(await document.toArray()).toString("latin1", 0, 5);
}

async function tryTransport() {
  const destination = join(tmpdir(), `pino-${crypto.randomUUID()}.log`);
  const transport = pino.transport({ target: "pino/file", options: { destination } });
  await once(transport, "ready");
  pino(transport).info("through a thread");
  transport.end();
  await once(transport, "close");
  const { msg } = JSON.parse(readFileSync(destination, "utf8"));
  rmSync(destination);
  return msg;
}
