// Viridis: even in lightness, and readable with any colour vision.
const STOPS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const MARGIN = { left: 58, right: 10, top: 8, bottom: 38 };
const MOVES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

function colour(level) {
  const at = level * (STOPS.length - 1);
  const low = Math.min(Math.floor(at), STOPS.length - 2);
  return `rgb(${STOPS[low].map((from, n) => from + (STOPS[low + 1][n] - from) * (at - low))})`;
}

function render({ model, el }) {
  const canvas = h("canvas", { tabindex: 0, role: "img", "aria-label": "Map. Arrow keys choose a cell." });
  const levels = () => model.get("picture").levels ?? [];
  const size = () => [
    canvas.clientWidth - MARGIN.left - MARGIN.right,
    canvas.clientHeight - MARGIN.top - MARGIN.bottom,
  ];

  function draw() {
    const [width, height] = size();
    const ratio = window.devicePixelRatio || 1;
    canvas.width = canvas.clientWidth * ratio;
    canvas.height = canvas.clientHeight * ratio;
    const count = levels().length;
    if (!count || width <= 0 || height <= 0) return;
    const { ticks, labels, scale } = model.get("picture");
    const pen = canvas.getContext("2d");
    const across = (column) => Math.round(MARGIN.left + (column * width) / count);
    const up = (row) => Math.round(MARGIN.top + height - (row * height) / count);
    pen.scale(ratio, ratio);
    levels().forEach((column, x) =>
      column.forEach((level, y) => {
        if (level < 0) return;
        pen.fillStyle = colour(level / 255);
        pen.fillRect(across(x), up(y + 1), across(x + 1) - across(x), up(y) - up(y + 1));
      }),
    );

    // The colour bar stands in the lower right corner.
    const bar = { x: across(count) - 58, bottom: up(0) - 14, height: 0.45 * height };
    for (let step = 0; step < bar.height; step++) {
      pen.fillStyle = colour(step / bar.height);
      pen.fillRect(bar.x, bar.bottom - step, 10, 1.5);
    }
    const style = getComputedStyle(canvas);
    pen.fillStyle = pen.strokeStyle = style.color;
    pen.font = `12px ${style.fontFamily}`;
    pen.textBaseline = "middle";
    const write = (text, x, y, align) => {
      pen.textAlign = align;
      pen.fillText(text, x, y);
    };
    for (const [level, text] of scale) write(text, bar.x + 14, bar.bottom - level * bar.height, "left");
    write(labels[2], bar.x, bar.bottom - bar.height - 14, "left");
    pen.fillRect(across(0), up(0), width, 1);
    for (const [place, text] of ticks) {
      pen.fillRect(across(place), up(0), 1, 4);
      pen.fillRect(across(0) - 4, up(place), 4, 1);
      write(text, across(place), up(0) + 13, "center");
      write(text, across(0) - 7, up(place), "right");
    }
    write(labels[0], across(count / 2), up(0) + 29, "center");
    const chosen = model.get("selected");
    for (const [stroke, line] of chosen ? [["#000", 4], ["#fff", 2]] : []) {
      Object.assign(pen, { strokeStyle: stroke, lineWidth: line }).beginPath();
      pen.arc(across(chosen[0] + 0.5), up(chosen[1] + 0.5), 7, 0, 2 * Math.PI);
      pen.stroke();
    }
    pen.rotate(-Math.PI / 2);
    write(labels[1], -up(count / 2), 8, "center");
  }

  function choose(column, row) {
    if (!(levels()[column]?.[row] >= 0)) return;
    model.set("selected", [column, row]);
    model.save_changes();
  }

  canvas.addEventListener("click", ({ offsetX, offsetY }) => {
    const [width, height] = size();
    const cell = (share) => Math.floor(share * levels().length);
    choose(cell((offsetX - MARGIN.left) / width), cell(1 - (offsetY - MARGIN.top) / height));
  });
  canvas.addEventListener("keydown", (event) => {
    const [move, chosen] = [MOVES[event.key], model.get("selected")];
    if (!move || !chosen) return;
    event.preventDefault();
    event.stopPropagation();
    choose(chosen[0] + move[0], chosen[1] + move[1]);
  });

  el.classList.add("nmrw-heat");
  el.append(canvas);
  const watchers = [new ResizeObserver(draw), new MutationObserver(draw)];
  watchers[0].observe(canvas);
  watchers[1].observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
  follow(model, ["picture", "selected"], draw);
  return () => watchers.forEach((watcher) => watcher.disconnect());
}

export default { render };
