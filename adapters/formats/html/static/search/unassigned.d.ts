// The package has no types. Its release decides the edition of Unicode, so it is never raised.
declare module "regenerate-unicode-properties/General_Category/Unassigned.js" {
  const set: {
    characters: { toString(options: { hasUnicodeFlag: true }): string };
  };
  export default set;
}
