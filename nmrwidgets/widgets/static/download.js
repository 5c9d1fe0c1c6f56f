function render({ model, el }) {
  const ask = requester(model);
  const problem = h("span", { class: "nmrw-error", role: "alert" });
  const report = (text) => (problem.textContent = text);
  const control = button("", async () => {
    report("");
    try {
      const { name, buffers } = await ask({}, [], report);
      saveBlob(new Blob(buffers), name);
      report("");
    } catch (error) {
      report(error.message);
    }
  });
  follow(model, ["description", "disabled"], () => {
    control.textContent = model.get("description");
    control.disabled = model.get("disabled");
    report("");
  });
  el.classList.add("nmrw-download");
  el.append(control, problem);
}

export default { render };
