// On a served page, leaving ends the kernel. Ask first if that would lose work.

const guarded = (window.nmrwGuarded ??= new Set());

function render({ model, el }) {
  el.hidden = true;
  if (!document.body.dataset.voila) return undefined;
  if (!window.nmrwGuarding) {
    window.nmrwGuarding = true;
    const ask = (event) => {
      if (![...guarded].some((guard) => guard.get("unsaved"))) return;
      event.stopImmediatePropagation(); // Voilà would stop the kernel even if the user stays
      event.preventDefault();
    };
    window.addEventListener("beforeunload", ask, { capture: true });
    window.addEventListener("pagehide", () => {
      window.removeEventListener("beforeunload", ask, { capture: true });
      if ([...guarded].some((guard) => guard.get("unsaved"))) window.dispatchEvent(new Event("beforeunload"));
    });
  }
  guarded.add(model);
  return () => guarded.delete(model);
}

export default { render };
