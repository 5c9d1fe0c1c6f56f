// The figures and the legend as one picture that needs no style sheet.

const SVG = "http://www.w3.org/2000/svg";
const COPIED_STYLES = [
  "fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-dasharray", "opacity",
  "display", "visibility", "font-family", "font-size", "text-anchor", "shape-rendering",
];

function svgNode(tag, attributes, text = "") {
  const node = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

function frozenCopy(original) {
  const copy = original.cloneNode(true);
  const copies = copy.querySelectorAll("*");
  original.querySelectorAll("*").forEach((node, index) => {
    const style = getComputedStyle(node);
    copies[index].setAttribute("style", COPIED_STYLES.map((name) => `${name}:${style.getPropertyValue(name)}`).join(";"));
  });
  copy.removeAttribute("style");
  return copy;
}

function picture(root, figures) {
  const look = getComputedStyle(root);
  const width = Math.ceil(figures[0].getBoundingClientRect().width);
  const svg = svgNode("svg", { "font-family": look.fontFamily, "font-size": 13 });
  svg.append(svgNode("rect", { width: "100%", height: "100%", fill: look.backgroundColor }));
  let [x, y] = [60, 16];
  for (const entry of root.querySelectorAll('.nmrw-legend button[aria-pressed="true"]')) {
    const length = 44 + 7 * entry.textContent.length;
    if (x > 60 && x + length > width) [x, y] = [60, y + 18];
    const swatch = getComputedStyle(entry.firstChild);
    const dashes = { dashed: "6 3", dotted: "2 2" }[swatch.borderTopStyle] ?? "none";
    svg.append(
      svgNode("path", { d: `M${x} ${y - 4}h18`, stroke: swatch.borderTopColor, "stroke-width": 2, "stroke-dasharray": dashes }),
      svgNode("text", { x: x + 23, y, fill: look.color }, entry.textContent),
    );
    x += length;
  }
  y += 8;
  for (const figure of figures) {
    const height = Math.ceil(figure.getBoundingClientRect().height);
    for (const layer of figure.querySelectorAll(":scope > svg")) {
      const copy = frozenCopy(layer);
      for (const [name, value] of Object.entries({ y, width, height })) copy.setAttribute(name, value);
      svg.append(copy);
    }
    y += height;
  }
  svg.setAttribute("width", width);
  svg.setAttribute("height", y);
  return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
}

async function asPng(svgBlob) {
  const image = new Image();
  image.src = URL.createObjectURL(svgBlob);
  await image.decode();
  const canvas = h("canvas", { width: 2 * image.width, height: 2 * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
}
