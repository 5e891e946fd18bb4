import type { Clock } from "effect/Clock";
import * as Duration from "effect/Duration";
import * as Effect from "effect/Effect";
import type { Terms } from "./keeper.ts";

/** Work that does not yield is expected back for this long after its last turn. */
const comeback = 500;

export interface Place {
  readonly permits: number;
  readonly terms: Terms;
  readonly joinedAt: number;
  admitted: boolean;
  wake?: (admitted: Effect.Effect<void>) => void;
}

interface Pace {
  interval: number;
  last: number;
}

const never = Number.NEGATIVE_INFINITY;

/** A queue for so many permits, in which each waits on its own terms. */
export class Line {
  readonly #first: Place[] = [];
  readonly #yielding: Place[] = [];
  readonly #paces = new Map<string, Pace>();
  #holders = 0;
  #yieldingHolders = 0;
  #lastPace: Pace | undefined;
  #firstLeftAt = never;
  #yieldingBeganAt = never;
  #alarm: { readonly at: number; readonly cancel: () => void } | undefined;
  /** A line in which nobody has terms needs none, and has no past worth keeping. */
  clock: Clock | undefined;

  get isEmpty(): boolean {
    return this.#holders + this.#first.length + this.#yielding.length === 0;
  }

  join(permits: number, terms: Terms): Place {
    const place = { permits, terms, joinedAt: this.#now(), admitted: false };
    if (terms.pace) {
      const { name, interval } = terms.pace;
      const pace = this.#paces.get(name) ?? { interval, last: never };
      this.#paces.set(name, Object.assign(pace, { interval }));
    }
    this.#queueOf(place).push(place);
    this.#admit();
    return place;
  }

  leave(place: Place): void {
    if (!place.admitted) this.#unqueue(place);
    else {
      this.#holders -= 1;
      if (place.terms.yields) this.#yieldingHolders -= 1;
      else this.#firstLeftAt = this.#now();
    }
    this.#admit();
  }

  retime(interval: number, name?: string): void {
    for (const [key, pace] of this.#paces)
      if (key === (name ?? key)) pace.interval = interval;
    this.#admit();
  }

  // The nanosecond clock is monotonic, so setting the date changes no pace.
  #now(): number {
    return this.clock ? Number(this.clock.unsafeCurrentTimeNanos()) / 1e6 : 0;
  }

  #queueOf(place: Place): Place[] {
    return place.terms.yields ? this.#yielding : this.#first;
  }

  #unqueue(place: Place): void {
    const queue = this.#queueOf(place);
    queue.splice(queue.indexOf(place), 1);
  }

  #paceOf({ terms }: Place): Pace | undefined {
    return terms.pace && this.#paces.get(terms.pace.name);
  }

  /** Each pace holds for its own takers, and the fastest for all together. */
  #slotFor(place: Place): number {
    const [own, other] = [this.#paceOf(place), this.#lastPace];
    if (!own || !other) return never;
    const shared = other.last + Math.min(own.interval, other.interval);
    return Math.max(own.last + own.interval, shared);
  }

  /** When it stops yielding, as none of its kind has had a turn for so long. */
  #overdueAt({ terms, joinedAt }: Place): number {
    const since = Math.max(joinedAt, this.#yieldingBeganAt);
    return since + (terms.patience ?? Number.POSITIVE_INFINITY);
  }

  /** When it may begin, if nobody comes or goes meanwhile. */
  #dueAt(place: Place): number {
    const { permits, terms } = place;
    const slot = this.#slotFor(place);
    if (!terms.yields || this.#yieldingHolders < permits - 1) return slot;
    // With it, work that yields would have every permit.
    if (terms.yields === "long" && permits > 1) return Number.POSITIVE_INFINITY;
    const isClear = this.#first.length === 0;
    const clearAt = isClear ? this.#firstLeftAt + comeback : Infinity;
    return Math.max(slot, Math.min(clearAt, this.#overdueAt(place)));
  }

  /** Who may begin now; or else the time at which to look again. */
  #next(now: number): Place | number {
    const [eldest] = this.#yielding;
    const overdue = eldest && this.#overdueAt(eldest) <= now ? [eldest] : [];
    let soonest = Number.POSITIVE_INFINITY;
    for (const queue of [overdue, this.#first, this.#yielding]) {
      for (const place of queue) {
        if (this.#holders >= place.permits) return soonest;
        const due = this.#dueAt(place);
        if (due <= now) return place;
        soonest = Math.min(soonest, due);
        // Those behind it may overtake it only while it waits for its own pace.
        if (place.terms.yields && this.#slotFor(place) <= now) break;
      }
    }
    return soonest;
  }

  #admit(): void {
    while (true) {
      const now = this.#now();
      const next = this.#next(now);
      if (typeof next === "number") {
        this.#wakeAt(next, now);
        return;
      }
      this.#unqueue(next);
      this.#holders += 1;
      if (next.terms.yields) {
        this.#yieldingHolders += 1;
        this.#yieldingBeganAt = now;
      }
      const pace = this.#paceOf(next);
      if (pace) this.#lastPace = Object.assign(pace, { last: now });
      next.admitted = true;
      next.wake?.(Effect.void);
    }
  }

  #wakeAt(at: number, now: number): void {
    if (at === this.#alarm?.at) return;
    this.#alarm?.cancel();
    this.#alarm = undefined;
    if (!this.clock || at === Number.POSITIVE_INFINITY) return;
    const ring = () => {
      if (this.#alarm?.at !== at) return;
      this.#alarm = undefined;
      this.#admit();
    };
    const sleep = this.clock.sleep(Duration.millis(Math.ceil(at - now)));
    this.#alarm = { at, cancel: Effect.runCallback(Effect.map(sleep, ring)) };
  }
}
