function render({ model, el }) {
  const ask = requester(model);
  const problem = h("span", { class: "nmrw-error", role: "alert" });
  const report = (text) => (problem.textContent = text);

  function open({ text, name, needs }) {
    const rows = Math.min(22, text.split("\n").length);
    const field = h("textarea", { readonly: true, rows, wrap: "off", "aria-label": "Python script" }, text);
    const said = h("span", { class: "nmrw-note", role: "status" });
    async function copy() {
      field.select();
      // A page that is served without TLS has no navigator.clipboard.
      const done = await navigator.clipboard?.writeText(text).then(() => true, () => false);
      said.textContent = done || document.execCommand("copy") ? "Copied." : "Press Ctrl+C to copy it.";
      if (done) field.setSelectionRange(0, 0);
    }
    const saveNeeded = () =>
      ask({ step: "needed" }).then(
        ({ buffers }) => saveBlob(new Blob(buffers), needs),
        (error) => (said.textContent = error.message),
      );
    const dialog = h(
      "dialog",
      { class: "nmrw-dialog", "aria-label": "This result as Python", onclose: () => dialog.remove() },
      h("h2", {}, "This result as Python"),
      field,
      needs && h("p", { class: "nmrw-warning" }, `The script takes the spectra from ${needs}. Save that file into the folder where you run it.`),
      h("div", { class: "nmrw-line" },
        button("Copy", copy),
        button("Save script", () => saveBlob(new Blob([text]), name)),
        needs && button("Save its analysis file", saveNeeded),
        said,
        button("Close", () => dialog.close())),
    );
    el.append(dialog);
    dialog.showModal();
    copy();
  }

  const control = button("Copy as Python", async () => {
    report("");
    try {
      open(await ask({}, [], report));
      report("");
    } catch (error) {
      report(error.message);
    }
  }, { title: "A script that gives this result" });
  follow(model, ["disabled"], () => {
    control.disabled = model.get("disabled");
    report("");
  });
  el.classList.add("nmrw-download");
  el.append(control, problem);
}

export default { render };
