import { crc32, deflateSync } from "node:zlib";
import type { Adapter } from "../adapter/adapter.ts";
import type { Fixture } from "./fixture.ts";
import type { Visitor } from "./visitor.ts";

/** What a check works with. */
export interface Trial {
  readonly adapter: Adapter;
  readonly site: Fixture;
  readonly visitor: Visitor;
}

/** By name. A check throws, or gives `skipped` if the engine lacks what it needs. */
export type Checks = Readonly<
  Record<string, (trial: Trial) => Promise<"skipped" | undefined>>
>;

const chunk = (type: string, data: Buffer): Buffer => {
  const framed = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data]);
  const sum = Buffer.alloc(4);
  framed.writeUInt32BE(data.length);
  sum.writeUInt32BE(crc32(framed.subarray(4)));
  return Buffer.concat([framed, sum]);
};

/** A PNG of one grey pixel, with another shade for each number. */
export const pixel = (shade: number) => ({
  name: `pixel-${shade}.png`,
  bytes: Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    chunk("IHDR", Buffer.from([0, 0, 0, 1, 0, 0, 0, 1, 8, 0, 0, 0, 0])),
    chunk("IDAT", deflateSync(Buffer.from([0, shade]))),
    chunk("IEND", Buffer.alloc(0)),
  ]),
});

export const addThread = (site: Fixture, number = 0) =>
  site.addThread({ text: `Thread ${number}`, file: pixel(number) });

/** A thread with three replies; nothing if the engine has no replies. */
export const addConversation = async (site: Fixture) => {
  const { addReply } = site;
  if (addReply === undefined) return undefined;
  const thread = await addThread(site);
  const reply = (text: string) => addReply.call(site, thread, { text });
  const replies = [
    await reply("One"),
    await reply("Two"),
    await reply("Three"),
  ] as const;
  return { thread, replies };
};
