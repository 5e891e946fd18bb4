/** MD5, SHA-256 or SHA-512 in lower-case hex; MD5 may come in vichan's base64. */
export const readHash = (text: string): string | undefined => {
  if (/^[\w+/-]{22}==$/.test(text))
    return Buffer.from(text, "base64").toString("hex");
  return /^([0-9a-f]{32}|[0-9a-f]{64}|[0-9a-f]{128})$/i.test(text)
    ? text.toLowerCase()
    : undefined;
};
