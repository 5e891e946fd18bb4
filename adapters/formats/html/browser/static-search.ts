// A static site's search takes its fields in the fragment, since a web
// archive has no page for an address with a query.
addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement)) return;
  if (!form.matches("[data-unserved] [role=search]")) return;
  event.preventDefault();
  const fields = new URLSearchParams();
  for (const [name, value] of new FormData(form))
    if (value || name === "q") fields.set(name, String(value));
  location.href = `${form.getAttribute("action")}#${fields}`;
});
