// The served page listens for its own closing (cli/page.html.j2) and asks the guards in this set.

function render({ model, el }) {
  el.hidden = true;
  window.nmrwGuards?.add(model);
  return () => window.nmrwGuards?.delete(model);
}

export default { render };
