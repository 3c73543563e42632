// A slow query and a dead connection both say nothing. Only the server can tell them apart.

import type { Answer, Link, Server } from "./server.ts";

/** How long an answer that the server has sent may take to arrive. */
export const GRACE = 1000;

export interface Watch {
  readonly server: Server;
  readonly timeout: number;
  /** When a caller last gave up waiting for a connection. */
  starvedAt(): number;
}

/** Whether `work` succeeds in time. */
export function succeedsWithin(work: Promise<unknown>, timeout: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(false), timeout);
    const settle = (outcome: boolean) => (): void => {
      clearTimeout(timer);
      resolve(outcome);
    };
    work.then(settle(true), settle(false));
  });
}

export async function closeLink(link: Link): Promise<void> {
  if (!(await succeedsWithin(link.end(), GRACE))) link.socket.destroy();
}

/** The answer, however long the server works on it. Once it can no longer come, what `giveUp` returns is thrown. */
export function watched(answer: Promise<Answer>, link: Link, watch: Watch, giveUp: () => Error): Promise<Answer> {
  const { socketTimeout = Number.POSITIVE_INFINITY } = watch.server;
  const interval = Math.min(watch.timeout, socketTimeout);
  let heardAt = Date.now();
  let heard = link.socket.bytesRead;
  let isSettled = false;

  const isSilent = (): boolean => !isSettled && link.socket.bytesRead === heard;

  async function isLost(): Promise<boolean> {
    if (!isSilent()) return false;
    if (Date.now() - heardAt >= socketTimeout) return true;
    const isBusy = await askServer(link, watch);
    // Where the server cannot tell, a query is given up only if it keeps others from running.
    if (isBusy ?? watch.starvedAt() < heardAt) return false;
    await succeedsWithin(answer, GRACE);
    return isSilent();
  }

  return new Promise((resolve, reject) => {
    async function look(): Promise<void> {
      if (await isLost()) return reject(giveUp());
      if (isSettled) return;
      if (!isSilent()) [heard, heardAt] = [link.socket.bytesRead, Date.now()];
      timer = setTimeout(look, interval);
    }
    let timer = setTimeout(look, interval);
    void answer.then(resolve, reject).then(() => {
      isSettled = true;
      clearTimeout(timer);
    });
  });
}

/** Whether the server is working for that connection. Behind a pooler, whose numbers are its own, nobody knows. */
async function askServer({ id, socket }: Link, { server, timeout }: Watch): Promise<boolean | undefined> {
  // A large query that is still being sent has not begun.
  if (id === undefined || socket.writableLength) return undefined;
  const other = await server.open(timeout, () => {}).catch(() => undefined);
  if (!other) return undefined;
  const answer = other.query(server.activityOf(id));
  const row = (await succeedsWithin(answer, timeout)) ? (await answer).rows[0] : undefined;
  void closeLink(other);
  return row && row.own === other.id ? row.busy !== 0 : undefined;
}
