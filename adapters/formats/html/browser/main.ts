import "./expand.ts";
import "./keys.ts";
import "./preview.ts";
