export async function readTokenFile(path: string): Promise<string> {
  throw new Error(`a Worker cannot read the file ${path}.`);
}
