// Runs before Voilà's front end: addresses, the theme, leaving, and the line to the kernel.
(() => {
  const RECOVERY = "What you see is no longer updated. Reload, and unsaved work is offered for recovery.";
  const ENDINGS = {
    idle: ["This page was closed because it was not used", RECOVERY],
    died: ["The program behind this page has stopped", `It may have run out of memory. ${RECOVERY}`],
    stopped: ["nmrwidgets was stopped", "What you see is no longer updated. Reload once it runs again."],
    lost: ["This page has lost its connection", RECOVERY],
    failed: ["This page could not be started", "The cause is in the terminal where nmrwidgets runs."],
  };
  const SILENT_MS = 30_000; // the server writes every 5 s

  // Only the browser knows under which path a proxy has put the page.
  const settings = document.getElementById("jupyter-config-data");
  const base = new URL(".", location.href).pathname;
  const config = {
    ...JSON.parse(settings.text),
    baseUrl: base,
    fullStaticUrl: `${base}voila/static`,
    fullLabextensionsUrl: `${base}voila/labextensions`,
  };
  settings.text = JSON.stringify(config);
  const theme = new URLSearchParams(location.search).get("theme")?.match(/^(light|dark)$/)?.[0];
  // A cookie now stands for the token.
  if (location.search) history.replaceState(null, "", base + (theme ? `?theme=${theme}` : ""));

  const forced = (name) => (name === theme ? "all" : "not all");
  for (const name of theme ? ["light", "dark"] : []) document.querySelector(`link[href^="voila/${name}/"]`).media = forced(name);
  const dark = matchMedia(theme ? forced("dark") : "(prefers-color-scheme: dark)");
  function followTheme() {
    document.body.dataset.jpThemeLight = !dark.matches;
    document.body.dataset.jpThemeName = `JupyterLab ${dark.matches ? "Dark" : "Light"}`;
  }
  dark.addEventListener("change", followTheme);
  followTheme();

  const dialog = document.getElementById("nmrw-halt");
  let ended = false;
  let halted = false;
  function show([title, text]) {
    dialog.querySelector("h1").textContent = title;
    dialog.querySelector("p").textContent = text;
    halted = true;
    if (!dialog.open) dialog.showModal();
  }
  function doubt() {
    const text = "What you see may be out of date. The page goes on by itself if the server answers.";
    if (!ended) show(["No answer from the server", text]);
  }
  window.nmrwHalt = (reason) => {
    if (!ended) show(ENDINGS[reason]);
    ended = true;
  };
  dialog.addEventListener("cancel", (event) => event.preventDefault());
  dialog.addEventListener("close", () => halted && !dialog.open && dialog.showModal());

  // Voilà would stop the kernel on "beforeunload", even if the user then stays.
  window.nmrwGuards = new Set();
  addEventListener("beforeunload", (event) => {
    event.stopImmediatePropagation();
    if (!ended && [...window.nmrwGuards].some((guard) => guard.get("unsaved"))) event.preventDefault();
  });
  addEventListener("pagehide", () => {
    ended = true;
    navigator.sendBeacon(`${base}voila/api/shutdown/${config.kernelId}`);
  });
  addEventListener("pageshow", (event) => event.persisted && location.reload());

  // The counts let the server tell whether a broken line can be taken up with nothing lost.
  let sent = 0;
  let received = 0;
  let silence;
  addEventListener("load", () => (silence ??= setTimeout(doubt, 2 * SILENT_MS)));
  window.WebSocket = class extends WebSocket {
    constructor(url, protocols) {
      super(`${url}&sent=${sent}&received=${received}`, protocols);
      this.addEventListener("message", (event) => {
        if (typeof event.data === "string") event.stopImmediatePropagation();
        else received += 1;
        clearTimeout(silence);
        silence = setTimeout(doubt, SILENT_MS);
        if (halted && !ended) {
          halted = false;
          dialog.close();
        }
      });
      this.addEventListener("close", async (event) => {
        if (Object.hasOwn(ENDINGS, event.reason)) window.nmrwHalt(event.reason);
        if (ended) return event.stopImmediatePropagation(); // or Voilà would try again
        clearTimeout(silence);
        silence = setTimeout(doubt, 500);
        const kernel = await fetch(`${base}api/kernels/${config.kernelId}`).catch(() => null);
        if ([403, 404].includes(kernel?.status)) window.nmrwHalt("lost");
      });
    }

    send(message) {
      sent += 1;
      super.send(message);
    }
  };
})();
