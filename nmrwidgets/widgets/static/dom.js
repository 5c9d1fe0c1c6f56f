// Helpers for every component. Text only ever enters the page as text nodes.

function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child !== false && child != null));
  return element;
}

function button(label, onclick, attributes = {}) {
  return h("button", { type: "button", class: "nmrw-control", onclick, ...attributes }, label);
}

// Draw now and whenever one of the traits changes.
function follow(model, names, draw) {
  for (const name of names) model.on(`change:${name}`, draw);
  draw();
}

// Returns a function that sends a request and resolves with the kernel's reply to it.
function requester(model) {
  const waiting = new Map();
  model.on("msg:custom", (reply, buffers) => {
    const settle = waiting.get(reply.id);
    waiting.delete(reply.id);
    settle?.(reply, buffers);
  });
  return (request, buffers = [], onSlow = () => {}) =>
    new Promise((resolve, reject) => {
      const id = Math.random().toString(36).slice(2);
      const slow = setTimeout(onSlow, 30000, "No answer yet: the server is busy, or has stopped.");
      waiting.set(id, (reply, received) => {
        clearTimeout(slow);
        if (reply.error) reject(new Error(reply.error));
        else resolve({ ...reply, buffers: received });
      });
      model.send({ ...request, id }, undefined, buffers);
    });
}

function saveBlob(blob, name) {
  const url = URL.createObjectURL(blob);
  h("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60000);
}
