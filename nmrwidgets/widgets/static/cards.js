function render({ model, el }) {
  const ask = requester(model);

  function card({ name, question, needs, gives, title, begun, kept }) {
    const said = h("span", { class: "nmrw-note", role: "status" });
    const choose = (example) => async () => {
      if (said.textContent) return;
      said.textContent = "Opening…";
      await ask({ name, example }, [], (text) => (said.textContent = text));
      said.textContent = "";
    };
    return h(
      "section",
      { class: "nmrw-card", "aria-label": title },
      h("h2", {}, question),
      h("p", { class: "nmrw-note" }, title),
      h("dl", {}, h("dt", {}, "You have"), h("dd", {}, needs), h("dt", {}, "You get"), h("dd", {}, gives)),
      begun && h("p", { class: "nmrw-begun" }, begun),
      kept && h("p", { class: "nmrw-warning" }, kept),
      h("div", { class: "nmrw-line" },
        button(begun ? "Continue" : "Open", choose(false), { class: "nmrw-control nmrw-primary" }),
        button("Try the example", choose(true)),
        said),
    );
  }

  el.classList.add("nmrw-cards");
  follow(model, ["cards"], () => el.replaceChildren(...model.get("cards").map(card)));
}

export default { render };
