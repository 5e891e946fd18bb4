import type { Format } from "../adapter/exporter.ts";
import type { Container } from "./container.ts";

export const containers: Record<Format["container"], () => Promise<Container>> =
  {
    text: async () => (await import("./file.ts")).writeText,
    folder: async () => (await import("./folder.ts")).writeFolder,
    tar: async () => (await import("./tar.ts")).writeTar,
    car: async () => (await import("./car.ts")).writeCar,
    wacz: async () => (await import("./wacz.ts")).writeWacz,
  };
