import { onReady } from "./events.ts";

// A fragment of the old site that no mark in the page stands for, such as `#p7_24`.
onReady(() => {
  const [, comment, number] = /^#(c)?.*?(\d+)$/.exec(location.hash) ?? [];
  const id = `p${comment ?? ""}${number}`;
  const isLost = !document.getElementById(location.hash.slice(1));
  if (isLost && document.getElementById(id)) location.replace(`#${id}`);
});
