// Turns a text field into a combobox, as the ARIA Authoring Practices describe it.
import { element } from "./elements.js";
import { attempt } from "./server.js";

// `find` resolves to the options for a text, each with a `label` and a function `choose`.
export function makeSearch(input, find) {
  const list = Object.assign(element("ul.options"), { id: `${input.id}-options`, role: "listbox", ariaLabel: "Matches", hidden: true });
  const note = Object.assign(element("p.quiet"), { role: "status" });
  input.parentElement.after(list, note);
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: false });
  input.setAttribute("aria-controls", list.id);
  let options = [];
  let active = 0;
  let searching = Promise.resolve();

  function activate(place) {
    active = place;
    [...list.children].forEach((row, i) => (row.ariaSelected = i === place));
    input.setAttribute("aria-activedescendant", list.children[place]?.id ?? "");
  }

  function show(found, message = "") {
    options = found;
    list.replaceChildren(...found.map(({ label }, place) => {
      const row = Object.assign(element("li", label), { id: `${list.id}-${place}`, role: "option" });
      row.addEventListener("click", () => choose(place));
      return row;
    }));
    list.hidden = found.length === 0;
    input.ariaExpanded = !list.hidden;
    note.textContent = message;
    activate(0);
  }

  function close() {
    attempt(input.id);
    show([]);
  }

  function choose(place) {
    const option = options[place];
    if (!option) return;
    input.value = "";
    close();
    option.choose();
  }

  function search() {
    const isLatest = attempt(input.id);
    const text = input.value.trim();
    searching = find(text).then(
      (found) => isLatest() && show(found, text && found.length === 0 ? `Nothing matches “${text}”.` : ""),
      (error) => isLatest() && show([], error.message));
  }

  input.addEventListener("input", search);
  input.addEventListener("click", search);
  input.addEventListener("blur", close);
  list.addEventListener("mousedown", (event) => event.preventDefault()); // The field keeps the focus.
  input.addEventListener("keydown", (event) => {
    if (event.key === "Escape") close();
    if (event.key === "Enter") searching.then(() => choose(active));
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    if (list.hidden) return search();
    activate((active + step + options.length) % options.length);
    list.children[active].scrollIntoView({ block: "nearest" });
  });
}
