const HEADER = ".jupyter-widget-Collapse-header";

function render({ el }) {
  el.hidden = true;
  let frame;
  const observer = new MutationObserver(mark);

  function mark() {
    for (const header of el.parentElement?.querySelectorAll(HEADER) ?? []) {
      header.tabIndex = 0;
      header.role = "button";
      header.ariaExpanded = header.parentElement.matches(".jupyter-widget-Collapse-open");
      header.onkeydown = (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        event.stopPropagation();
        header.click();
      };
    }
  }

  // A view is rendered before it is put into its box.
  (function attach() {
    if (!el.parentElement) return void (frame = requestAnimationFrame(attach));
    observer.observe(el.parentElement, { subtree: true, childList: true, attributeFilter: ["class"] });
    mark();
  })();
  return () => (cancelAnimationFrame(frame), observer.disconnect());
}

export default { render };
