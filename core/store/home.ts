import { randomUUID } from "node:crypto";
import * as Effect from "effect/Effect";
import { Keeper } from "../archive/keeper.ts";
import { commit, table, transact } from "../archive/table.ts";

export const sides = ["disk", "s3"] as const;
export type Side = (typeof sides)[number];

export const opposite = (side: Side): Side => (side === "s3" ? "disk" : "s3");

/** Where an archive's blobs are. One that has never chosen has them on disk. */
export interface Home {
  readonly side: Side;
  /** The bucket and prefix that it last claimed. */
  readonly address: string;
  /** A move is unfinished, so the other side holds copies that a purge must reach. */
  readonly moving: boolean;
}

const homes = table<Home>("store");
const ids = table<string>("store");

export const readHome = homes.get(["home"]);
export const homeFrom = (keeper: Keeper["Type"]) =>
  homes.getFrom(keeper, ["home"]);
export const writeHome = (home: Home) => commit([homes.put(["home"], home)]);

/** What the archive is called in a bucket's marker. */
export const archiveId = transact(
  Effect.map(ids.get(["id"]), (held) => {
    const id = held ?? randomUUID();
    const writes = [ids.expect(["id"], undefined), ids.put(["id"], id)];
    return [id, held ? [] : writes] as const;
  }),
);

const writers = 256;

/** The home cannot change during the scope. */
export const asWriter = Effect.flatMap(Keeper, (keeper) =>
  keeper.hold("store", writers),
);

/** Like `asWriter`, for as long as `work` takes. */
export const whileWriting = <A, E>(
  keeper: Keeper["Type"],
  work: Effect.Effect<A, E>,
) => keeper.holding("store", writers, work);

/** No process adds or removes a blob during the scope: this one has every permit. */
export const withoutWriters = Effect.gen(function* () {
  yield* (yield* Keeper).hold("store switch", 1);
  for (let taken = 0; taken < writers; taken++) yield* asWriter;
});
