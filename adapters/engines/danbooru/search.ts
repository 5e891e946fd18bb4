import { everything } from "../../../core/index.ts";

const termsOf = (search: string): string[] =>
  search.match(/(?::"[^"]*"|\S)+/g) ?? [];

const isOr = (term: string): boolean => term.toLowerCase() === "or";

/**
 * A search as one that more terms can be added to. Its order and limit go, as
 * they would fight the cursor and count against the account's limit on tags.
 */
export const plainSearch = (search: string): string => {
  const terms = termsOf(search === everything ? "" : search)
    .filter((term) => !/^(?:order|limit|random):/i.test(term))
    .map((term) => term.replace(/^ord(?=(?:pool|fav|favgroup):)/i, ""));
  return terms.some(isOr) ? `( ${terms.join(" ")} )` : terms.join(" ");
};

/** A search of at most one tag that matches all that `search` does. */
export const broaderSearch = (search: string): string => {
  const terms = termsOf(search);
  const grouped = terms.some((term) => isOr(term) || /^[-~]?\(/.test(term));
  return (
    (grouped
      ? undefined
      : terms.find((term) => !/^[-~]|:|^and$/i.test(term))) ?? ""
  );
};
