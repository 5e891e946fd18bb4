import { version } from "../../core/base/version.ts";
import type { Route } from "./route.ts";
import { components, named, objectOf, text } from "./schemas.ts";

const pathParameters: Readonly<Record<string, string>> = {
  site: "The site's name in the archive.",
  board: "The board's name.",
  id: "The number that the site gave it.",
  sha256: "The SHA-256 of the file, in hexadecimal.",
  name: "Any name.",
  engine: "A read API that bump exports, such as vichan.",
  path: "The path as the engine serves it, slashes included.",
};

const operation = (route: Route) => ({
  summary: route.summary,
  parameters: [
    ...[...route.path.matchAll(/\{(\w+)\}/g)].map(([, name = ""]) => ({
      name,
      in: "path",
      required: true,
      description: pathParameters[name],
      schema: text,
    })),
    ...Object.entries(route.query ?? {}).map(([name, description]) => ({
      name,
      in: "query",
      description,
      schema: text,
    })),
  ],
  responses: {
    200: {
      description: route.summary,
      content:
        "page" in route
          ? { "application/json": { schema: route.schema }, "text/html": {} }
          : { "*/*": {} },
    },
    default: {
      description: "What went wrong.",
      content: { "application/json": { schema: named("Error") } },
    },
  },
});

const uploading = (route: Route) =>
  "upload" in route && {
    post: {
      ...operation(route),
      requestBody: {
        required: true,
        content: {
          "multipart/form-data": {
            schema: objectOf({
              file: { ...text, format: "binary", description: route.upload },
            }),
          },
        },
      },
    },
  };

/**
 * The OpenAPI description of the very routes that are served. Effect's HttpApi
 * gives an endpoint one encoding, and a page here is HTML or JSON as asked.
 */
export const describeApi = (routes: ReadonlyArray<Route>) => ({
  openapi: "3.1.0",
  info: {
    title: "bump viewer",
    version,
    description:
      "A page is JSON if its path ends in .json (/index.json for /) or the Accept header asks for application/json. Add a ~ to a name that ends in .json or ~, or that is . or .. alone.",
  },
  paths: Object.fromEntries(
    routes.map((route) => [
      route.path,
      { get: operation(route), ...uploading(route) },
    ]),
  ),
  components: { schemas: components },
});
