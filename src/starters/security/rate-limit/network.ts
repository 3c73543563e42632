/** What counts as one client: an IPv4 address, or the /64 of an IPv6 address, since a subscriber has all of those. */
export function networkOf(address: string): string {
  const url = `http://[${address.replace(/%.*/, "")}]`;
  if (!address.includes(":") || !URL.canParse(url)) return address;
  // The parser gives each address one spelling.
  const [head = [], tail = []] = new URL(url).hostname
    .slice(1, -1)
    .split("::")
    .map((half) => half.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
  if (groups.slice(0, 6).join(":") !== "0:0:0:0:0:ffff") return `${groups.slice(0, 4).join(":")}::/64`;
  // A server that listens for both kinds sees an IPv4 client so.
  return groups
    .slice(6)
    .map((group) => Number.parseInt(group, 16))
    .flatMap((group) => [group >> 8, group & 255])
    .join(".");
}
