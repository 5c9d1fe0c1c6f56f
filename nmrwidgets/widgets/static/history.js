function render({ model, el }) {
  function line(row) {
    const send = (step, more = {}) => model.send({ step, row: row.row, ...more });
    const comment = h("input", {
      type: "text",
      "aria-label": `Comment on row ${row.row}`,
      onchange: () => send("review", { comment: comment.value }),
    });
    const approved = h("input", {
      type: "checkbox",
      "aria-label": `Approve row ${row.row}`,
      onchange: () => send("review", { approved: approved.checked }),
    });
    const time = new Date(row.time);
    const today = time.toDateString() === new Date().toDateString();
    const cells = [
      String(row.row),
      h("time", { title: row.time }, today ? time.toLocaleTimeString() : time.toLocaleString()),
      h("details", {}, h("summary", {}, row.action), row.details.map((text) => h("p", { class: "nmrw-note" }, text))),
      row.summary,
      comment,
      row.approvable && approved,
      button("Restore", () => send("restore"), { "aria-label": `Restore row ${row.row}` }),
    ];
    return { element: h("tr", {}, cells.map((cell) => h("td", {}, cell))), comment, approved };
  }

  // A row is built once, so that typing in it survives updates.
  let drawn = new Map();
  const body = h("tbody");
  follow(model, ["_earlier", "_last"], () => {
    const rows = [...model.get("_earlier"), model.get("_last")].filter((row) => row.row).reverse();
    const next = new Map();
    for (const row of rows) {
      const key = JSON.stringify([row.row, row.time, row.action, row.details]);
      const parts = drawn.get(key) ?? line(row);
      // Only news from the kernel touches a control, or a reply would undo an edit on its way there.
      if (row.comment !== parts.row?.comment) parts.comment.value = row.comment;
      if (row.approved !== parts.row?.approved) parts.approved.checked = row.approved;
      parts.row = row;
      parts.element.classList.toggle("nmrw-approved", row.approved);
      next.set(key, parts);
    }
    for (const [key, { element }] of drawn) if (!next.has(key)) element.remove();
    [...next.values()].forEach(({ element }, index) => {
      if (body.children[index] !== element) body.insertBefore(element, body.children[index] ?? null);
    });
    drawn = next;
  });
  const titles = ["Row", "Time", "Action and settings", "Result", "Comment", "Approved", ""];
  el.classList.add("nmrw-table", "nmrw-history");
  el.append(h("table", {}, h("thead", {}, h("tr", {}, titles.map((title) => h("th", {}, title)))), body));
}

export default { render };
