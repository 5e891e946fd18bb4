import type { Adapter } from "../adapter/adapter.ts";
import { png } from "../media/png.ts";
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

const oneGreyPixel = Buffer.from([0, 0, 0, 1, 0, 0, 0, 1, 8, 0, 0, 0, 0]);

/** A PNG of one grey pixel, with another shade for each number. */
export const pixel = (shade: number) => ({
  name: `pixel-${shade}.png`,
  bytes: png(oneGreyPixel, Buffer.from([0, shade])),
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
