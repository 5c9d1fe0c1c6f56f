function render({ model, el }) {
  function question(row, send) {
    const boxes = row.options.map(({ ticked }) => h("input", { type: "checkbox", checked: ticked }));
    const ticked = () => boxes.flatMap((box, index) => (box.checked ? [index] : []));
    const load = button("Load ticked", () => send("load", { chosen: ticked() }));
    const update = () => (load.disabled = !ticked().length);
    const all = button("All or none", () => {
      const on = ticked().length < boxes.length;
      for (const box of boxes) box.checked = on;
      update();
    });
    update();
    const short = (label) => (label.startsWith(row.name) && label.slice(row.name.length).replace(/^[:/] ?/, "")) || label;
    return h(
      "details",
      { open: !row.folded, onchange: update },
      h("summary", {}, row.text),
      h("div", { class: "nmrw-options" },
        row.options.map(({ label }, index) => h("label", { title: label }, boxes[index], short(label)))),
      h("div", { class: "nmrw-line" }, load, all),
    );
  }

  function item(row) {
    const send = (step, more = {}) => model.send({ step, key: row.key, ...more });
    const roles = row.kind === "data" ? model.get("roles") : [];
    const role = h(
      "select",
      { "aria-label": `Role of ${row.name}`, onchange: () => send("role", { role: role.value }) },
      roles.map((name) => h("option", { value: name, selected: name === row.role }, name[0].toUpperCase() + name.slice(1))),
    );
    const head = h(
      "div",
      { class: "nmrw-line" },
      h("b", { class: "nmrw-name", title: [row.name, row.more].filter(Boolean).join("\n") }, row.name),
      roles.length > 1 && role,
      row.process && button("Process", () => send("process"), { "aria-label": `Process ${row.name}` }),
      button("×", () => send("remove"), { "aria-label": `Remove ${row.name}`, title: "Remove" }),
    );
    const body = {
      data: () => [
        h("p", { class: "nmrw-note" }, row.text),
        ...row.cautions.map((text) => h("p", { class: "nmrw-warning" }, text)),
      ],
      error: () => h("p", { class: "nmrw-error", role: "alert" }, row.text),
      question: () => question(row, send),
    }[row.kind]();
    return h("li", { class: `nmrw-item nmrw-item-${row.kind}` }, head, body);
  }

  // Rows that have not changed stay as they are, so that ticks and focus are kept.
  let drawn = new Map();
  const list = h("ul", { class: "nmrw-files" });
  follow(model, ["rows", "roles"], () => {
    const entries = model.get("rows").map((row) => [JSON.stringify(row), row]);
    drawn = new Map(entries.map(([key, row]) => [key, drawn.get(key) ?? item(row)]));
    list.replaceChildren(...drawn.values());
  });
  el.append(list);
}

export default { render };
