import { InvalidArgumentError, Option } from "@commander-js/extra-typings";
import * as Schema from "effect/Schema";
import { Address } from "../core/config/fields/values.ts";
import { nodeAddress } from "../core/ipfs/settings.ts";

/** Kubo prints its address as a multiaddress, so that is what people paste. */
const multiaddress =
  /^\/(?:ip4|dns[46]?|(ip6))\/([^/]+)\/tcp\/(\d+)(?:\/(https?))?$/;

const readAddress = (text: string): string => {
  const [, six, host, port, scheme = "http"] = multiaddress.exec(text) ?? [];
  const address = host
    ? `${scheme}://${six ? `[${host}]` : host}:${port}`
    : text.replace(/^(?=[^/]+:\d+$)/, "http://");
  if (Schema.is(Address)(address) && URL.canParse(address))
    return nodeAddress(address);
  throw new InvalidArgumentError(
    "It must be an address such as http://127.0.0.1:5001, with no password.",
  );
};

export const nodeOption = () =>
  new Option(
    "--api <address>",
    "the IPFS node's RPC address (default: ipfs.api in sites.json, else http://127.0.0.1:5001)",
  ).argParser(readAddress);
