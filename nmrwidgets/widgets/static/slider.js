// A native range input. The stock slider snaps a value set by the kernel to its step and sends
// that back as if the user had moved it, which would discard the fit that set it.

function render({ model, el }) {
  const { min, max, step, holdable } = model.get("_shape");
  const set = (name, value) => {
    model.set(name, value);
    model.save_changes();
  };
  const move = (value) => Number.isFinite(value) && set("value", Number(value.toFixed(10)));
  const typed = () => (entry.value.trim() ? Number(entry.value.replace(",", ".").replace("−", "-")) : NaN);

  const name = h("span", { class: "nmrw-name" });
  const entry = h("input", {
    type: "text",
    inputmode: "decimal",
    oninput: () => entry.setCustomValidity(""),
    onchange: () => {
      const text = entry.value.trim();
      if (/^[-+−]?[1-9]\d{0,2},\d{3}$/.test(text)) {
        entry.setCustomValidity(`${text} can be read in two ways. Write ${text.replace(",", ".")} or ${text.replace(",", "")}.`);
        entry.reportValidity();
      } else move(typed());
      entry.value = model.get("value");
    },
  });
  const range = h("input", { type: "range", min, max, step, oninput: () => move(range.valueAsNumber) });
  const hold = h("input", { type: "checkbox", onchange: () => set("held", hold.checked) });
  const down = button("−", () => move(model.get("value") - step));
  const up = button("+", () => move(model.get("value") + step));

  follow(model, ["value"], () => {
    const value = model.get("value");
    range.min = Math.min(range.min, step * Math.floor(value / step));
    range.max = Math.max(range.max, step * Math.ceil(value / step));
    range.value = entry.value = value;
  });
  follow(model, ["description", "held", "disabled"], () => {
    const label = (name.textContent = name.title = model.get("description"));
    const labels = [[entry, label], [range, label], [hold, `Hold ${label}`], [down, `${label}: ${step} less`], [up, `${label}: ${step} more`]];
    for (const [control, text] of labels) {
      control.setAttribute("aria-label", text);
      control.disabled = model.get("disabled");
    }
    hold.checked = model.get("held");
  });

  el.classList.add("nmrw-slider");
  el.append(
    h("div", { class: "nmrw-line" }, name, entry, holdable && h("label", { title: "Keep this value during a fit" }, hold, "hold")),
    h("div", { class: "nmrw-line" }, down, range, up),
  );
}

export default { render };
