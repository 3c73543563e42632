export interface BatchOptions<M> {
  /** How many are handled at once. */
  readonly concurrency: number;
  /** Messages of one lane keep their order, and one that fails holds back the rest of it. */
  readonly laneOf?: (message: M) => unknown;
  /** When the result has to be there, in milliseconds since 1970. */
  readonly deadline?: number;
  /** Whether the message may be acknowledged. */
  handle(message: M): Promise<boolean>;
}

export interface BatchResult<M> {
  /** Those that must come again, in their order. */
  readonly unhandled: M[];
  /** Whether the deadline kept some from being tried, or from ending. */
  readonly isCutShort: boolean;
}

export async function handleBatch<M>(messages: readonly M[], options: BatchOptions<M>): Promise<BatchResult<M>> {
  const { concurrency, laneOf, deadline = Number.POSITIVE_INFINITY, handle } = options;
  const lanes = toLanes(messages, laneOf);
  const waiting = lanes.values();
  const handled = new Set<M>();
  let longest = 0;
  let isCutShort = false;

  async function work(): Promise<void> {
    for (const lane of waiting) {
      for (const message of lane) {
        const began = Date.now();
        // The slowest so far is the best guess at how long this one would take.
        isCutShort ||= longest > 0 && began + longest > deadline;
        if (isCutShort) return;
        const isHandled = await handle(message);
        longest = Math.max(longest, Date.now() - began);
        if (!isHandled) break;
        handled.add(message);
      }
    }
  }

  const working = Promise.all(Array.from({ length: Math.min(concurrency, lanes.length) }, work));
  if (!(await endsBy(deadline, working))) isCutShort = true;
  return { unhandled: messages.filter((message) => !handled.has(message)), isCutShort };
}

function toLanes<M>(messages: readonly M[], laneOf: BatchOptions<M>["laneOf"]): M[][] {
  if (!laneOf) return messages.map((message) => [message]);
  const lanes = new Map<unknown, M[]>();
  for (const message of messages) {
    const lane = lanes.get(laneOf(message));
    if (lane) lane.push(message);
    else lanes.set(laneOf(message), [message]);
  }
  return [...lanes.values()];
}

function endsBy(deadline: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const timer = Number.isFinite(deadline) ? setTimeout(resolve, deadline - Date.now(), false) : undefined;
    work.finally(() => clearTimeout(timer)).then(() => resolve(true), reject);
  });
}
