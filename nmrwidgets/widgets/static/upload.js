// Jupyter drops the connection on a message over 10 MB.
const CHUNK_BYTES = 4 * 1024 * 1024;

async function filesUnder(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [{ path: entry.fullPath, file }];
  }
  const reader = entry.createReader();
  const found = [];
  for (;;) {
    // A folder's entries come a hundred at a time.
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!entries.length) return found;
    for (const child of entries) for (const item of await filesUnder(child)) found.push(item);
  }
}

// The items of a drop can only be looked at before the first await.
function droppedFiles(transfer) {
  const parts = [...transfer.items]
    .filter((item) => item.kind === "file")
    .map((item) => {
      const entry = item.webkitGetAsEntry();
      const file = item.getAsFile();
      return entry?.isDirectory ? filesUnder(entry) : [{ path: file.name, file }];
    });
  return Promise.all(parts).then((lists) => lists.flat());
}

function render({ model, el }) {
  const ask = requester(model);
  const bar = h("progress", { max: 1, "aria-label": "Upload progress" });
  const text = h("span");
  let cancelled = false;
  const cancel = button("Cancel", () => (cancelled = true));
  const working = h("div", { class: "nmrw-uploading", hidden: true }, text, bar, cancel);
  const problem = h("p", { class: "nmrw-error", role: "alert" });
  const say = (message) => (text.textContent = message);

  async function transmit(pending) {
    problem.textContent = "";
    cancelled = working.hidden = cancel.hidden = false;
    bar.value = 0;
    say("Uploading");
    const upload = Math.random().toString(36).slice(2);
    try {
      const items = await pending;
      if (!items.length) throw new Error("There are no files in what was dropped.");
      const files = items.map(({ path, file }) => ({ path, size: file.size }));
      await ask({ step: "begin", upload, files }, [], say);
      const stream = new Blob(items.map(({ file }) => file));
      for (let sent = 0; sent < stream.size && !cancelled; sent += CHUNK_BYTES) {
        const chunk = await stream.slice(sent, sent + CHUNK_BYTES).arrayBuffer();
        await ask({ step: "chunk", upload }, [chunk], say);
        bar.value = (sent + chunk.byteLength) / stream.size;
        say(`Uploading, ${Math.round(100 * bar.value)} %`);
      }
      say("Reading");
      cancel.hidden = true;
      bar.removeAttribute("value");
      await ask({ step: cancelled ? "abandon" : "end", upload }, [], say);
    } catch (error) {
      problem.textContent = error.message;
    } finally {
      working.hidden = true;
    }
  }

  let queue = Promise.resolve();
  const send = (pending) => (queue = queue.then(() => transmit(pending)));

  function dialog(label, attributes) {
    const input = h("input", { type: "file", hidden: true, ...attributes });
    input.addEventListener("change", () => {
      const items = [...input.files].map((file) => ({ path: file.webkitRelativePath || file.name, file }));
      if (items.length) send(items);
      input.value = ""; // so that the same file can be chosen again
    });
    return [button(label, () => input.click()), input];
  }

  if (model.get("label")) {
    el.classList.add("nmrw-download");
    el.append(...dialog(model.get("label"), { accept: model.get("accept") }), working, problem);
    return;
  }
  const zone = h(
    "div",
    { class: "nmrw-drop" },
    h("span", {}, "Drop spectra here, or"),
    dialog("Files…", { multiple: true }),
    dialog("Folder…", { webkitdirectory: true }),
  );
  for (const type of ["dragenter", "dragover", "dragleave", "drop"]) {
    zone.addEventListener(type, (event) => {
      event.preventDefault();
      event.stopPropagation();
      zone.classList.toggle("nmrw-over", type === "dragenter" || type === "dragover");
      if (type === "drop") send(droppedFiles(event.dataTransfer));
    });
  }
  el.append(zone, working, problem);
}

export default { render };
