import { excerpt, failure } from "../../../core/index.ts";
import type { Picture } from "./pictures.ts";

/** One page of a list. `ids` are those of pictures, in a list of comments too. */
export interface Search {
  readonly ids?: ReadonlyArray<number>;
  readonly above: number;
  readonly below: number;
  readonly rising: boolean;
  readonly tests: ReadonlyArray<(picture: Picture) => boolean>;
  readonly skip: number;
  readonly limit: number;
}

export const unbounded = { above: -1, below: Number.MAX_SAFE_INTEGER };

/** What is not understood is refused: to ignore it would give a wrong answer. */
export const unsupported = (term: string) =>
  failure(
    "usage",
    `This copy of a booru does not answer "${excerpt(term, 60)}". It finds pictures by tag, rating and id, in the order of their ids, and comments by their picture.`,
  );

export const wholeNumber = (
  text: string | null,
  usual: number,
  most: number,
) => (/^[1-9]\d*$/.test(text ?? "") ? Math.min(Number(text), most) : usual);
