import { failure } from "../error.ts";
import type { Container } from "../export/container.ts";

export const writeCar: Container = () => failure("usage", "NOT BUILT YET");
