import { failure } from "../error.ts";
import type { Container } from "./container.ts";

export const writeTar: Container = () => failure("usage", "NOT BUILT YET");
