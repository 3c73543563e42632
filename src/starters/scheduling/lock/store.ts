/** The version of a lock's stored format, which docs/scheduling.md describes. */
export const FORMAT = 1;

/** One attempt to run one tick. Times are milliseconds since 1970. */
export interface Claim {
  readonly lock: string;
  /** When the run was due. */
  readonly tick: number;
  /** Unique to this attempt. */
  readonly holder: string;
}

/** `held` means that another has the lock and may still die, so the tick is neither free nor done. */
export type Outcome = "taken" | "held" | "done";

/** Each method is atomic, and may be repeated when its answer was lost. */
export interface LockStore {
  /** Takes the lock `until` then, if the tick is not done and no other holds it `now`. */
  take(claim: Claim, now: number, until: number): Promise<Outcome>;
  /** Whether the lock was still this holder's. */
  renew(claim: Claim, until: number): Promise<boolean>;
  /** Frees the lock, if it is still this holder's, and counts every tick up to `doneUntil` as done. */
  release(claim: Claim, doneUntil: number): Promise<void>;
}
