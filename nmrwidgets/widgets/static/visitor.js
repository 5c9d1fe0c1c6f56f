const KEY = "nmrwidgets-visitor";

function secret() {
  const bytes = crypto.getRandomValues(new Uint8Array(24));
  const fresh = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  try {
    if (!/^[0-9a-f]{48}$/.test(localStorage.getItem(KEY))) localStorage.setItem(KEY, fresh);
    return localStorage.getItem(KEY);
  } catch {
    return fresh; // storage is forbidden, so this browser will not be known again
  }
}

export default { render: ({ model }) => void model.send({ secret: secret() }) };
