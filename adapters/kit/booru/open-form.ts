import * as Effect from "effect/Effect";
import {
  type BumpError,
  excerpt,
  failure,
  type Session,
  type SessionRequest,
  type SiteClient,
} from "../../../core/index.ts";
import { imagesBoard } from "./boards.ts";
import { type Context, composeFor, type Form, givenTags } from "./compose.ts";
import { checkedTable } from "./tag-table.ts";
import { settingOf } from "./wire.ts";

/** What an imageboard's pictures lack must be given before anything is sent. */
const checkRequest = (client: SiteClient, context: Context) => {
  const { board, source, options, form, table } = context;
  const { name } = client.site;
  if (board !== imagesBoard.id)
    return failure(
      "usage",
      `bump ports only into a booru's images, not into "${excerpt(board)}". Give ${name} or its address as the target.`,
    );
  const rating = options.tags.find((tag) =>
    form.vocabulary.ratingTags.includes(tag.toLowerCase()),
  );
  if (rating)
    return failure(
      "usage",
      `"${rating}" is a rating, and no tag sets one. Take it out of --tags, and give --rating ${rating}.`,
    );
  const unfit = givenTags(context).find((tag) => {
    let lost = false;
    table.tagsOf([tag], () => (lost = true));
    return lost;
  });
  if (unfit)
    return failure(
      "usage",
      `${name} forbids the tag "${excerpt(unfit.name)}" or cannot spell it. Take it out of --tags.`,
    );
  if (source.board.kind === "booru") return Effect.void;
  const from = `${source.site.name}/${source.board.id}`;
  if (options.rating === undefined)
    return failure(
      "usage",
      `The pictures of ${from} have no rating, and bump never guesses one. Give --rating, one of ${form.vocabulary.ratings.toReversed().join(", ")}; --where ports a part of the board at a time.`,
    );
  return table.tagsOf(givenTags(context), () => {}).length < form.leastTags
    ? failure(
        "usage",
        `The pictures of ${from} have no tags, and ${name} wants ${form.leastTags} besides the rating. Give them with --tags.`,
      )
    : Effect.void;
};

/** Checks what the user has given for a port, and gives the session's `compose`. */
export const openForm = Effect.fnUntraced(function* (
  form: Form,
  client: SiteClient,
  request: SessionRequest,
): Effect.fn.Return<Session["compose"], BumpError> {
  const { settings, site } = client;
  const { rating } = request.options;
  const context: Context = {
    ...request,
    form,
    table: yield* checkedTable(form.vocabulary, settings, rating),
    setting: settingOf(site.addresses, imagesBoard.id),
  };
  yield* checkRequest(client, context);
  return composeFor(context);
});
