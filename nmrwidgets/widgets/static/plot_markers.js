// Labelled lines over the main figure. Dragging a label, or an arrow key on it, moves its line.

function attachMarkers(root, model) {
  const layer = h("div", { class: "nmrw-markers" });
  root.append(layer);
  const figure = () => root.querySelector(".nmrw-main-figure");
  const ends = () => {
    const { x, reversed } = model.get("frame");
    return reversed ? [x[1], x[0]] : x;
  };
  const move = (index, pixel) => {
    const [left, right] = ends();
    const step = (right - left) / layer.clientWidth;
    const digits = Math.min(20, Math.max(0, Math.ceil(-Math.log10(Math.abs(step))) + 1));
    model.send({ step: "marker", index, at: Number((left + pixel * step).toFixed(digits)) });
  };

  function marker(index) {
    let grip = null;
    const pixel = (event) => Math.min(Math.max(grip.from + event.clientX - grip.at, 0), layer.clientWidth);
    const place = () => parseFloat(line.style.left);
    const label = h("button", {
      type: "button",
      onpointerdown: (event) => {
        label.setPointerCapture(event.pointerId);
        grip = { at: event.clientX, from: place() };
      },
      onpointermove: (event) => grip && (line.style.left = `${pixel(event)}px`),
      onpointerup: (event) => grip && (Math.abs(event.clientX - grip.at) > 1 ? move(index, pixel(event)) : draw()),
      onlostpointercapture: () => (grip = null),
      onkeydown: (event) => {
        const pixels = { ArrowLeft: -2, ArrowRight: 2 }[event.key];
        if (pixels) move(index, place() + pixels);
      },
    });
    const line = h("div", { class: "nmrw-marker" }, label);
    return line;
  }

  function draw() {
    const markers = model.get("markers");
    while (layer.children.length > markers.length) layer.lastChild.remove();
    while (layer.children.length < markers.length) layer.append(marker(layer.children.length));
    if (!markers.length || !figure()) return;
    watcher.observe(figure());
    const { margin } = model.get("frame").charts[0];
    const [box, origin] = [figure().getBoundingClientRect(), root.getBoundingClientRect()];
    const width = box.width - margin.left - margin.right;
    Object.assign(layer.style, {
      left: `${box.left - origin.left + margin.left}px`, width: `${width}px`,
      top: `${box.top - origin.top + margin.top}px`, height: `${box.height - margin.top - margin.bottom}px`,
    });
    const [left, right] = ends();
    const placed = markers.map(([at, text], index) => ({ index, text, pixel: ((at - left) / (right - left)) * width }));
    const taken = [-Infinity, -Infinity, -Infinity]; // how far each of three tiers of labels is filled
    for (const { index, text, pixel } of placed.sort((a, b) => a.pixel - b.pixel)) {
      const line = layer.children[index];
      line.hidden = !(pixel >= 0 && pixel <= width);
      if (line.hidden) continue;
      const half = Math.min(45, 6 + 3.5 * text.length);
      const free = taken.findIndex((end) => end < pixel - half);
      const tier = free < 0 ? taken.indexOf(Math.min(...taken)) : free;
      taken[tier] = pixel + half;
      line.style.left = `${pixel}px`;
      line.firstChild.style.top = `${17 * tier}px`;
      line.firstChild.textContent = text;
      line.firstChild.setAttribute("aria-label", `Move ${text}`);
      line.firstChild.title = `${text}: drag to move`;
    }
  }

  const watcher = new ResizeObserver(() => requestAnimationFrame(draw));
  watcher.observe(root);
  follow(model, ["markers", "frame"], draw);
  return () => {
    watcher.disconnect();
    for (const name of ["markers", "frame"]) model.off(`change:${name}`, draw);
    layer.remove();
  };
}
