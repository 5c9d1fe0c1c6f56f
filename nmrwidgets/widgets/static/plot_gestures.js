// Pointer, wheel and key events on the figures. bqplot allows one interaction at a time, and has no
// cursor read-out, so they are handled here and reach the kernel as a change of view.

function visibleFigures(root) {
  return [...root.querySelectorAll(".nmrw-main-figure, .nmrw-residual-figure")].filter((f) => f.offsetHeight);
}

function setView(model, view) {
  model.set("view", view);
  model.save_changes();
}

// Keep an interval within the data, and wider than float32 can resolve.
function confined([low, high], [least, most]) {
  const width = Math.max(high - low, 2e-5 * Math.max(Math.abs(low), Math.abs(high)), 1e-6 * (most - least));
  if (width >= most - least) return null;
  const start = Math.min(Math.max((low + high - width) / 2, least), most - width);
  return [start, start + width];
}

function attachGestures(root, model, state) {
  const stop = new AbortController();
  const on = (type, handler) => root.addEventListener(type, handler, { signal: stop.signal, passive: false });
  const band = h("div", { class: "nmrw-band", hidden: true });
  root.append(band);
  const frame = () => model.get("frame");
  const xNow = () => model.get("view").x ?? frame().whole;
  const yNow = () => model.get("view").y ?? frame().charts[0].y;
  const show = (x, y) => setView(model, { x: confined(x, frame().whole), y: y ?? null });
  const scaled = (pair, centre, factor) => pair.map((end) => centre + (end - centre) * factor);
  const rising = (pair) => pair.sort((a, b) => a - b);

  // The chart under an event, with conversions from pixels.
  function chartAt(event) {
    const figure = event.target.closest?.(".nmrw-main-figure, .nmrw-residual-figure");
    if (!figure || !model.get("legend").length) return null;
    const main = figure.classList.contains("nmrw-main-figure");
    const { margin, y: yShown } = frame().charts[main ? 0 : 1];
    const box = figure.getBoundingClientRect();
    const [left, right] = [box.left + margin.left, box.right - margin.right];
    const [top, bottom] = [box.top + margin.top, box.bottom - margin.bottom];
    const [x, y] = [xNow(), main ? yNow() : yShown];
    const [xLeft, xRight] = frame().reversed ? [x[1], x[0]] : x;
    const digits = Math.min(20, Math.max(0, Math.ceil(Math.log10((right - left) / (x[1] - x[0])))));
    return {
      figure, main, left, right, top, bottom, x, y, digits,
      toX: (px) => xLeft + ((px - left) / (right - left)) * (xRight - xLeft),
      toY: (py) => y[1] + ((py - top) / (bottom - top)) * (y[0] - y[1]),
    };
  }

  let drag = null;
  const clicks = [];
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const pointIn = (chart, event) => [clamp(event.clientX, chart.left, chart.right), clamp(event.clientY, chart.top, chart.bottom)];
  // A flat drag, or one on the residual, selects along the axis only.
  const isBox = ({ chart, tool, start }, end) => ["zoom", "peak"].includes(tool) && chart.main && Math.abs(end[1] - start[1]) > 20;

  on("pointerdown", (event) => {
    const chart = chartAt(event);
    if (!chart || event.button > 1) return;
    event.preventDefault();
    root.focus({ preventScroll: true });
    chart.figure.setPointerCapture(event.pointerId);
    const tool = event.button === 1 || event.shiftKey ? "pan" : state.tool;
    drag = { chart, tool, start: pointIn(chart, event), view: model.get("view") };
  });

  on("pointermove", (event) => {
    const chart = drag?.chart ?? chartAt(event);
    if (!chart) return state.report("");
    const [px, py] = pointIn(chart, event);
    state.report(`${chart.toX(px).toFixed(chart.digits)} ${frame().unit}, ${chart.toY(py).toPrecision(3)}`);
    if (drag?.tool === "pan") {
      const dx = chart.toX(drag.start[0]) - chart.toX(event.clientX);
      const dy = chart.main ? chart.toY(drag.start[1]) - chart.toY(event.clientY) : 0;
      show(chart.x.map((end) => end + dx), drag.view.y?.map((end) => end + dy));
    } else if (drag && drag.tool !== "pivot") {
      const [top, bottom] = isBox(drag, [px, py]) ? rising([py, drag.start[1]]) : [chart.top, chart.bottom];
      const origin = root.getBoundingClientRect();
      band.hidden = false;
      Object.assign(band.style, {
        left: `${Math.min(px, drag.start[0]) - origin.left}px`, width: `${Math.abs(px - drag.start[0])}px`,
        top: `${top - origin.top}px`, height: `${bottom - top}px`,
      });
    }
  });

  on("pointerup", (event) => {
    if (!drag) return;
    const { chart, tool, start } = drag;
    const end = pointIn(chart, event);
    const rounded = (px) => Number(chart.toX(px).toFixed(chart.digits));
    const wide = Math.abs(end[0] - start[0]) > 4;
    if (tool === "pivot") model.send({ step: "pivot", at: rounded(end[0]) });
    if (tool === "range" && wide) model.send({ step: "range", between: [rounded(start[0]), rounded(end[0])] });
    if (tool === "peak" && !wide && chart.main) {
      // The second click of a double click resets the view, and the first must then add nothing.
      const at = Number(chart.toX(end[0]).toFixed(Math.min(20, chart.digits + 1)));
      clicks.push(setTimeout(() => model.send({ step: "marker", at }), 300));
    }
    if (["zoom", "peak"].includes(tool) && wide) {
      const y = isBox(drag, end) ? rising([chart.toY(start[1]), chart.toY(end[1])]) : drag.view.y;
      show(rising([chart.toX(start[0]), chart.toX(end[0])]), y);
    }
  });
  on("lostpointercapture", () => ([drag, band.hidden] = [null, true]));
  on("pointerleave", () => state.report(""));
  on("dblclick", (event) => {
    clicks.splice(0).slice(-2).forEach(clearTimeout);
    if (chartAt(event)) setView(model, {});
  });

  on("wheel", (event) => {
    const chart = chartAt(event);
    if (!chart) return;
    event.preventDefault();
    const pixels = (event.deltaY || event.deltaX) * (event.deltaMode ? 30 : 1);
    const factor = Math.exp(clamp(pixels, -300, 300) / 400);
    if (chart.main && (event.shiftKey || event.clientX < chart.left)) {
      show(chart.x, scaled(chart.y, clamp(0, ...chart.y), factor));
    } else show(scaled(chart.x, chart.toX(event.clientX), factor), model.get("view").y);
  });

  root.tabIndex = 0;
  root.setAttribute("role", "group");
  root.setAttribute("aria-label", "Spectrum. Arrow keys pan and scale, plus and minus zoom, 0 resets.");
  root.dataset.lmSuppressShortcuts = "true";
  on("keydown", (event) => {
    if (event.target !== root || event.ctrlKey || event.metaKey) return;
    const [x, y, kept] = [xNow(), yNow(), model.get("view").y];
    const stride = ((x[1] - x[0]) / 5) * (frame().reversed ? -1 : 1);
    const action = {
      ArrowLeft: () => show(x.map((end) => end - stride), kept),
      ArrowRight: () => show(x.map((end) => end + stride), kept),
      ArrowUp: () => show(x, scaled(y, clamp(0, ...y), 1 / 1.5)),
      ArrowDown: () => show(x, scaled(y, clamp(0, ...y), 1.5)),
      "+": () => show(scaled(x, (x[0] + x[1]) / 2, 1 / 1.5), kept),
      "-": () => show(scaled(x, (x[0] + x[1]) / 2, 1.5), kept),
      0: () => setView(model, {}),
    }[event.key];
    if (action) event.preventDefault();
    action?.();
  });

  return () => {
    stop.abort();
    band.remove();
  };
}
