function render({ model, el }) {
  const send = (request) => model.send({ ...request, layout: model.get("table").layout });
  const [head, body] = [h("tr"), h("tbody")];
  let lines = [];
  let shape = "";

  function cell(column, row) {
    const label = `${column.title}, row ${row + 1}`;
    const problem = h("p", { class: "nmrw-error", role: "alert" });
    let field = h("span");
    const onchange = () => {
      delete field.dataset.typing;
      send({ step: "edit", row, key: column.key, text: field.value });
    };
    if (column.editable && column.kind === "choice") {
      field = h("select", { "aria-label": label, onchange }, column.choices.map((text) => h("option", {}, text)));
    } else if (column.editable) {
      field = h("input", {
        type: "text", "aria-label": label, placeholder: column.hint, spellcheck: "false", onchange,
        oninput: () => (field.dataset.typing = "true"),
        onblur: () => delete field.dataset.typing,
      });
      field.style.width = `${column.width + 1}ch`;
    }
    const show = ([text, error]) => {
      if (!column.editable) field.textContent = text;
      else if (!field.dataset.typing) field.value = text;
      field.setAttribute("aria-invalid", Boolean(error));
      problem.textContent = error;
    };
    return { element: h("td", {}, field, problem), show };
  }

  // Rows are built once and then only filled, so that the focus survives an update.
  follow(model, ["table"], () => {
    const { columns = [], rows = [], resizable } = model.get("table");
    if (shape !== JSON.stringify(columns)) {
      [shape, lines] = [JSON.stringify(columns), []];
      head.replaceChildren(...columns.map(({ title }) => h("th", {}, title)), h("th"));
      body.replaceChildren();
    }
    head.style.display = rows.length ? "" : "none";
    while (lines.length > rows.length) lines.pop().element.remove();
    while (lines.length < rows.length) {
      const row = lines.length;
      const cells = columns.map((column) => cell(column, row));
      const remove = resizable && button("Delete", () => send({ step: "delete", row }), { "aria-label": `Delete row ${row + 1}` });
      lines.push({ cells, element: h("tr", {}, cells.map(({ element }) => element), h("td", {}, remove)) });
      body.append(lines[row].element);
    }
    rows.forEach((cells, row) => cells.forEach((content, place) => lines[row].cells[place].show(content)));
  });
  el.classList.add("nmrw-table", "nmrw-cells");
  el.dataset.lmSuppressShortcuts = "true";
  el.append(h("table", {}, h("thead", {}, head), body));
}

export default { render };
