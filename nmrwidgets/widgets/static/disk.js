function render({ model, el }) {
  const body = h("div");
  const details = h("details", { class: "nmrw-disk" }, h("summary", {}, "Browse the server"), body);
  details.addEventListener("toggle", () => details.open && model.send({ step: "list" }));

  follow(model, ["_listing"], () => {
    const { turn, place, top, entries, note } = model.get("_listing");
    if (!entries) return;
    const send = (step, chosen = []) => model.send({ step, turn, entries: chosen });
    const ticked = () => boxes.flatMap((box, index) => (box.checked ? [index] : []));
    const relabel = () => (load.textContent = ticked().length ? "Load ticked" : "Load this folder");
    const boxes = entries.map(({ name }) =>
      h("input", { type: "checkbox", "aria-label": name, onchange: relabel }),
    );
    const load = button("Load this folder", () => {
      send("load", ticked());
      details.open = false;
    });
    const lines = entries.map(({ name, folder }, index) =>
      folder
        ? h("div", {}, boxes[index], button(`${name}/`, () => send("enter", [index]), { class: "nmrw-link" }))
        : h("label", {}, boxes[index], name),
    );
    body.replaceChildren(
      h("div", { class: "nmrw-line" }, h("span", { class: "nmrw-name", title: place }, place),
        button("Up", () => send("up"), { disabled: top }), load),
      h("div", { class: "nmrw-options" }, lines.length ? lines : "This folder is empty."),
      h("p", { class: "nmrw-note" }, note),
    );
  });
  el.append(details);
}

export default { render };
