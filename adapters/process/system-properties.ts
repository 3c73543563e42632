import os from "node:os";
import process from "node:process";

/** The system properties of Java that config files refer to, and that mean something without a JVM. */
export function systemProperties(workingDirectory: string): (name: string) => string | undefined {
  const isWindows = process.platform === "win32";
  const readers: Readonly<Record<string, () => string>> = {
    "user.dir": () => workingDirectory,
    "user.home": () => os.homedir(),
    "user.name": () => os.userInfo().username,
    "user.timezone": () => new Intl.DateTimeFormat().resolvedOptions().timeZone,
    // On Windows Java's ends with a separator, and files rely on that.
    "java.io.tmpdir": () => os.tmpdir() + (isWindows ? "\\" : ""),
    "file.separator": () => (isWindows ? "\\" : "/"),
    "path.separator": () => (isWindows ? ";" : ":"),
    "line.separator": () => os.EOL,
  };
  return (name) => {
    try {
      return Object.hasOwn(readers, name) ? readers[name]?.() : undefined;
    } catch {
      // A container's user may have no name, and Deno may lack the permission. The placeholder is then reported.
      return undefined;
    }
  };
}
