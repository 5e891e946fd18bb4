import { expect, test } from "vitest";
import { newUser } from "../support/command.ts";

test("the demo shows what it caught, and offers the viewer", async () => {
  const user = newUser();
  const said = await user.ok("demo", "--archive", user.archive);
  expect(said).toMatch(
    /thread 2, .* was deleted.*post 5 was edited.*12 km.*post 6 was deleted.*bump serve --archive/s,
  );
  const files = (await user.records("practice/hills")).flatMap(
    (record) => record.files,
  );
  expect(files.map(({ state, mime }) => `${state} ${mime}`)).toEqual(
    Array(6).fill("stored image/png"),
  );
});
