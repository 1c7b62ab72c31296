// Sends {count}, then each piece as {index} with a buffer, then {files} with the true sizes.
const PIECE = 4_000_000;

function render({ model, el }) {
  const multiple = model.get("multiple");
  const prompt = multiple ? "Drop files here, or choose them" : "Drop a file here, or choose one";
  const input = Object.assign(document.createElement("input"), { type: "file", multiple, hidden: true });
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: prompt });
  button.style.cssText = `display: block; width: calc(100% - 4px); margin: 2px; padding: 14px 6px;
    border: 1.5px dashed #0072b2; border-radius: 6px; background: none; cursor: pointer;
    font: inherit; color: var(--jp-widgets-color, inherit)`;

  async function send(files) {
    if (!files.length || button.disabled) return;
    Object.assign(button, { disabled: true, textContent: "Sending…" });
    model.send({ count: files.length });
    const sent = [];
    for (const [index, file] of files.entries()) {
      let size = file.size;
      try {
        // A file that is too large is named but not sent, so the kernel can refuse it.
        for (let start = 0; start < size && size <= model.get("most_bytes"); start += PIECE) {
          model.send({ index }, undefined, [await file.slice(start, start + PIECE).arrayBuffer()]);
        }
      } catch {
        size = null; // A folder, or a file that has changed since it was chosen.
      }
      sent.push({ name: file.name, size });
    }
    model.send({ files: sent });
    // Emptying the input lets the same file be chosen again.
    input.value = "";
    Object.assign(button, { disabled: false, textContent: prompt });
  }

  button.onclick = () => input.click();
  input.onchange = () => send([...input.files]);
  button.ondragover = button.ondragleave = button.ondrop = (event) => {
    event.preventDefault();
    event.stopPropagation();
    button.style.background = event.type === "dragover" ? "#0072b222" : "none";
    if (event.type === "drop") send([...event.dataTransfer.files]);
  };
  el.append(button, input);
}

export default { render };
