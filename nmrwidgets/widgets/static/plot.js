const TOOLS = {
  zoom: ["Zoom", "Drag a box, or turn the wheel. Shift and wheel scales the height."],
  pan: ["Pan", "Drag to move. Shift and drag does so with any tool."],
  pivot: ["Pivot", "Click to set the pivot of the first-order phase."],
  range: ["Range", "Drag to add a range."],
  peak: ["Add peak", "Click to add a peak, and drag its label to move it. Dragging elsewhere zooms."],
};

function render({ model, el }) {
  const root = () => el.closest(".nmrw-plot");
  const readout = h("output", { class: "nmrw-readout", "aria-live": "off" });
  const state = { tool: "zoom", report: (text) => (readout.textContent = text) };
  const set = (name, value) => {
    model.set(name, value);
    model.save_changes();
  };

  const legend = h("div", { class: "nmrw-legend" });
  const pressLegend = () =>
    model.get("legend").forEach(({ name }, index) =>
      legend.children[index]?.setAttribute("aria-pressed", !model.get("hidden").includes(name)));
  follow(model, ["legend"], () => {
    legend.replaceChildren(
      ...model.get("legend").map(({ name, colour, line, ramp }) => {
        const toggle = () => {
          const hidden = model.get("hidden");
          set("hidden", hidden.includes(name) ? hidden.filter((other) => other !== name) : [...hidden, name]);
        };
        const swatch = h("i");
        swatch.style.borderTop = `3px ${line ?? "solid"} ${colour ?? ramp[0]}`;
        if (ramp) swatch.style.borderImage = `linear-gradient(to right, ${ramp.join(",")}) 1`;
        return button([swatch, name], toggle, { class: "nmrw-link", title: `Show or hide ${name}` });
      }),
    );
    pressLegend();
  });
  follow(model, ["hidden"], pressLegend);

  const tools = ["zoom", "pan", ...model.get("tools")].map((name) =>
    button(TOOLS[name][0], () => choose(name), { title: TOOLS[name][1], "data-tool": name }));
  function choose(name) {
    state.tool = name;
    for (const tool of tools) tool.setAttribute("aria-pressed", tool.dataset.tool === name);
    root()?.setAttribute("data-tool", name);
  }
  choose(model.get("first_tool"));

  const parts = ["real", "imaginary"].map((name) =>
    button(name === "real" ? "Real" : "Imaginary", () => set("part", name)));
  follow(model, ["part", "has_imaginary"], () => {
    const imaginary = model.get("part") === "imaginary" && model.get("has_imaginary");
    parts[0].setAttribute("aria-pressed", !imaginary);
    parts[1].setAttribute("aria-pressed", imaginary);
    parts[1].disabled = !model.get("has_imaginary");
  });

  const drawing = () => picture(root(), visibleFigures(root()));
  const group = (...members) => h("div", { class: "nmrw-group" }, members.flat());
  el.classList.add("nmrw-plot-bar");
  el.append(
    legend,
    readout,
    h("div", { class: "nmrw-line" },
      group(tools),
      button("Reset view", () => setView(model, {}), { title: "Or double-click the plot" }),
      group(parts),
      group(
        button("PNG", async () => saveBlob(await asPng(drawing()), "spectrum.png"), { title: "Save the plot as PNG" }),
        button("SVG", () => saveBlob(drawing(), "spectrum.svg"), { title: "Save the plot as SVG" }),
      )),
  );

  // The view is put into the plot's box only after this function has returned.
  let detach = () => {};
  const waiting = setInterval(() => {
    if (!root()) return;
    choose(state.tool);
    clearInterval(waiting);
    const parts = [attachGestures(root(), model, state), attachMarkers(root(), model)];
    detach = () => parts.forEach((stop) => stop());
  }, 30);
  return () => {
    clearInterval(waiting);
    detach();
  };
}

export default { render };
