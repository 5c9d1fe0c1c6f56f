// The served page listens for its own closing (cli/_serving/page.js) and asks the guards in this set.

function render({ model, el }) {
  el.hidden = true;
  window.nmrwGuards?.add(model);
  return () => window.nmrwGuards?.delete(model);
}

export default { render };
