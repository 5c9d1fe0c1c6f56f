const PAGE = 200;
const WORDS = { ok: "", doubtful: "Warning: ", failed: "Failed: " };

function render({ model, el }) {
  const head = h("thead");
  const body = h("tbody");
  const legend = h("span", { class: "nmrw-note nmrw-name" });
  const range = h("span", { class: "nmrw-note" });
  const narrow = h("input", { type: "checkbox", onchange: () => draw(0) });
  const earlier = button("Previous", () => draw(page - 1));
  const later = button("Next", () => draw(page + 1));
  const pager = h("div", { class: "nmrw-line" }, range, earlier, later);
  const scroller = h("div", { class: "nmrw-batch-rows" }, h("table", {}, head, body));
  let page = 0;
  let turn;

  const listed = () =>
    (model.get("content").rows ?? [])
      .map((row, place) => ({ ...row, place }))
      .filter((row) => !narrow.checked || row.status !== "ok");

  // The table is one stop for Tab, and the arrows move within it.
  function focusable(line) {
    for (const other of body.children) other.tabIndex = other === line ? 0 : -1;
  }

  function line(row) {
    const failed = row.status === "failed";
    const open = () => failed || model.send({ row: row.place, turn });
    const onkeydown = (event) => {
      const { nextElementSibling: ArrowDown, previousElementSibling: ArrowUp } = element;
      const target = { ArrowDown, ArrowUp, Home: body.firstChild, End: body.lastChild }[event.key];
      if (target === undefined && event.key !== "Enter") return;
      event.preventDefault();
      event.stopPropagation();
      if (event.key === "Enter") open();
      else target?.focus();
    };
    const remark = row.remark && h("div", { title: row.remark }, h("b", {}, WORDS[row.status]), row.remark);
    const element = h(
      "tr",
      { class: `nmrw-${row.status}`, "data-place": row.place, onclick: open, onkeydown, onfocus: () => focusable(element) },
      h("td", {}, String(row.place + 1)),
      h("td", { title: row.about, class: "nmrw-sample" }, row.name),
      failed ? [] : row.cells.map((cell) => h("td", { class: "nmrw-number" }, cell)),
      h("td", { colspan: failed ? row.cells.length + 1 : null, class: "nmrw-remark" }, remark),
    );
    return element;
  }

  function mark() {
    let found;
    for (const line of body.children) {
      const marked = Number(line.dataset.place) === model.get("marked");
      line.classList.toggle("nmrw-marked", marked);
      if (marked) found = line;
    }
    focusable(found ?? body.firstChild);
    return found;
  }

  function draw(wanted) {
    const rows = listed();
    page = wanted;
    const [start, stop] = [page * PAGE, Math.min((page + 1) * PAGE, rows.length)];
    body.replaceChildren(...rows.slice(start, stop).map(line));
    pager.hidden = rows.length <= PAGE;
    range.textContent = `${start + 1} to ${stop} of ${rows.length}`;
    earlier.disabled = !page;
    later.disabled = stop === rows.length;
    scroller.scrollTop = 0;
    mark();
  }

  follow(model, ["content"], () => {
    const content = model.get("content");
    if (content.turn !== turn) [turn, page, narrow.checked] = [content.turn, 0, false];
    const columns = (content.columns ?? []).map(([name, measure]) => [name, h("small", {}, measure)]);
    const titles = ["No.", "Sample", ...columns, "Remarks"];
    head.replaceChildren(h("tr", {}, titles.map((title) => h("th", {}, title))));
    legend.textContent = `Click a row, or press Enter on it, to open its fit. ${content.legend ?? ""}`;
    draw(page);
  });
  model.on("change:marked", () => {
    if (model.get("marked") >= 0 && !mark()) {
      narrow.checked = false;
      draw(Math.floor(model.get("marked") / PAGE));
    }
    mark()?.scrollIntoView({ block: "nearest" });
  });
  el.classList.add("nmrw-table", "nmrw-batch-table");
  el.append(
    h("div", { class: "nmrw-line" }, legend, pager, h("label", { class: "nmrw-line" }, narrow, "Only warnings and failures")),
    scroller,
  );
}

export default { render };
