// The editor's buttons, text boxes and tables of them.

function html(tag, properties = {}, ...children) {
  const { label, ...rest } = properties;
  const element = Object.assign(document.createElement(tag), rest);
  if (label) element.setAttribute("aria-label", label);
  element.append(...children);
  return element;
}

function button(text, label, onclick) {
  return html("button", { type: "button", textContent: text, title: label, label, onclick });
}

// It reports its text on Enter or on leaving it. JupyterLab can swallow the browser's own "change".
function textInput(properties, change) {
  const input = html("input", { type: "text", ...properties });
  let typing = false;
  const finish = () => {
    if (!typing) return;
    typing = false;
    change(input.value);
  };
  input.oninput = () => (typing = true);
  input.onblur = finish;
  input.onkeydown = (event) => {
    if (event.key === "Enter") finish();
  };
  input.show = (value) => {
    if (!typing && input.value !== String(value)) input.value = value;
  };
  return input;
}

// A table of inputs that is rebuilt only when its shape changes, so that typing is not interrupted.
function inputTable(className) {
  const table = html("table");
  const box = html("div", { className }, table);
  let shape = null;
  let inputs = [];

  function build(headings, rows) {
    inputs = [];
    const cell = (item) => {
      if (item instanceof Node) return html("td", {}, item);
      if (!item) return html("td");
      const input = textInput({ label: item.label, className: item.wide ? "nk-wide" : "" }, item.change);
      inputs.push(input);
      return html("td", {}, input);
    };
    table.replaceChildren(
      html("thead", {}, html("tr", {}, ...headings.map((text) => html("th", { textContent: text })))),
      html("tbody", {}, ...rows.map((row) => html("tr", {}, ...row.map(cell)))),
    );
  }

  function show(key, headings, rows) {
    const items = rows.flat().filter((item) => item && !(item instanceof Node));
    const next = JSON.stringify([key, headings, items.map((item) => item.label)]);
    if (next !== shape) build(headings, rows);
    shape = next;
    items.forEach((item, i) => {
      inputs[i].show(item.value);
    });
  }
  return { box, show };
}
