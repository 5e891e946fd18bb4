import "./choices.ts";
import "./expand.ts";
import "./gallery.ts";
import "./keys.ts";
import "./notes.ts";
import "./steps.ts";
import "./tag-completion.ts";
import "./old-fragment.ts";
// Escape closes one thing at a time, in the order of these three.
import "./preview.ts";
import "./inline.ts";
import "./posters.ts";
import "./static-search.ts";
