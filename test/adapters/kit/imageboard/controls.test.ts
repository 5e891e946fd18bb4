import { expect, test } from "vitest";
import { controlsOf } from "../../../../adapters/kit/imageboard/controls.ts";

const form =
  '<input name="a" value="1 &amp; 2"><input name="a" value="3"><select name="b"><option>x</select><textarea name="c"><input name="d"></textarea>';

// A parser that kept every open element would take minutes over the second.
test.each([0, 1_000_000])(
  "a form's controls are found inside %i open elements",
  (depth) => {
    expect(Object.fromEntries(controlsOf("<b>".repeat(depth) + form))).toEqual({
      a: { name: "a", value: "1 & 2" },
      b: { name: "b" },
    });
  },
);
