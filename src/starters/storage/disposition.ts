import { percentEncode } from "./keys.ts";

/** The `Content-Disposition` of a download (RFC 6266). Without a name of its own, it has the key's last part. */
export function attachment(key: string, download: boolean | string | undefined): string {
  const given = typeof download === "string" && download ? download : key.slice(key.lastIndexOf("/") + 1);
  // Marks of direction could make "gnp.exe" read as "exe.png".
  const name = given.replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}/\\]/gu, "_");
  if (!name) return "attachment";
  const plain = name.replace(/[^ -~]|["%;]/gu, "_");
  return `attachment; filename="${plain}"${plain === name ? "" : `; filename*=UTF-8''${percentEncode(name)}`}`;
}
