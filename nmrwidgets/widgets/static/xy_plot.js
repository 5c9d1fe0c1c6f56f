const SWATCHES = {
  dot: (colour) => `width: 8px; border-top: 8px solid ${colour}; border-radius: 4px`,
  block: (colour) => `width: 10px; border-top: 10px solid ${colour}`,
};

function render({ model, el }) {
  const legend = h("div", { class: "nmrw-legend" });
  follow(model, ["entries"], () =>
    legend.replaceChildren(
      ...model.get("entries").map(({ name, colour, line }) => {
        const swatch = h("i", { style: SWATCHES[line]?.(colour) ?? `border-top: 3px ${line} ${colour}` });
        return h("span", { title: name }, swatch, name);
      }),
    ));
  const readout = h("output", { class: "nmrw-readout" });
  follow(model, ["note"], () => (readout.textContent = model.get("note")));
  const drawing = () => {
    const root = el.closest(".nmrw-plot");
    return picture(root, [root.querySelector(".bqplot.figure")]);
  };
  el.classList.add("nmrw-plot-bar");
  el.append(
    legend,
    readout,
    h("div", { class: "nmrw-line" },
      h("div", { class: "nmrw-group" },
        button("PNG", async () => saveBlob(await asPng(drawing()), "chart.png"), { title: "Save the chart as PNG" }),
        button("SVG", () => saveBlob(drawing(), "chart.svg"), { title: "Save the chart as SVG" }),
      )),
  );
}

export default { render };
