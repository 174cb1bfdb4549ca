(() => {
  "use strict";
  const trace = JSON.parse(document.getElementById("trace-rows").textContent);
  const add = (parent, tag, text = "") => parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));

  // Each table or paragraph is one stop for the Tab key; arrow keys move between its numbers.
  const groups = new Map();
  const groupOf = (number) => groups.get(number.closest("table, p, li"));
  for (const number of document.querySelectorAll("[data-row]")) {
    if (!groupOf(number)) groups.set(number.closest("table, p, li"), []);
    number.tabIndex = groupOf(number).push(number) === 1 ? 0 : -1;
    number.setAttribute("role", "button");
  }
  if (groups.size) {
    const hint = "Select any number to see its row of results.csv, with its unrounded value and method.";
    add(document.querySelector("header") ?? document.body, "p", hint).className = "hint";
  }

  const panel = Object.assign(add(document.body, "div"), { id: "trace", hidden: true, tabIndex: -1 });
  panel.setAttribute("role", "dialog");
  panel.setAttribute("aria-labelledby", "trace-title");
  let shown = null;

  function close(refocus) {
    if (!shown) return;
    shown.removeAttribute("aria-expanded");
    if (refocus) shown.focus();
    panel.hidden = true;
    shown = null;
  }

  function open(number) {
    close(false);
    shown = number;
    number.setAttribute("aria-expanded", "true");
    panel.replaceChildren();
    const button = add(panel, "button", "×");
    button.setAttribute("aria-label", "Close");
    button.onclick = () => close(true);
    add(panel, "strong", `results.csv, row ${number.dataset.row}`).id = "trace-title";
    const list = add(panel, "dl");
    (trace.rows[number.dataset.row] ?? []).forEach((string, column) => {
      if (!string) return;
      add(list, "dt", trace.columns[column]);
      add(add(list, "dd"), trace.columns[column] === "value" ? "strong" : "span", trace.strings[string]);
    });
    panel.hidden = false;
    const box = number.getBoundingClientRect();
    const above = box.bottom + panel.offsetHeight + 12 > innerHeight && box.top > panel.offsetHeight + 12;
    const left = Math.min(box.left, document.documentElement.clientWidth - panel.offsetWidth - 12);
    panel.style.left = `${scrollX + Math.max(8, left)}px`;
    panel.style.top = `${scrollY + (above ? box.top - panel.offsetHeight - 6 : box.bottom + 6)}px`;
    panel.focus({ preventScroll: true });
  }

  function neighbour(number, key) {
    const numbers = groupOf(number);
    const at = numbers.indexOf(number);
    if (key === "ArrowLeft" || key === "ArrowRight") return numbers[at + (key === "ArrowLeft" ? -1 : 1)];
    const cell = number.closest("td, th");
    if (!cell || (key !== "ArrowUp" && key !== "ArrowDown")) return null;
    const onward = key === "ArrowUp" ? numbers.slice(0, at).reverse() : numbers.slice(at + 1);
    return onward.find((other) => !cell.contains(other) && other.closest("td, th").cellIndex === cell.cellIndex);
  }

  document.addEventListener("click", ({ target }) => {
    if (target.matches("[data-row]") && target !== shown) open(target);
    else if (!panel.contains(target)) close(false);
  });
  document.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Escape" || event.key === "Tab") return close(true);
    const number = event.target === panel ? shown : event.target.closest("[data-row]");
    if (!number) return;
    const next = neighbour(number, event.key);
    if (next) {
      for (const other of groupOf(number)) other.tabIndex = other === next ? 0 : -1;
      next.focus();
      if (shown) open(next);
    } else if (event.key === "Enter" || event.key === " ") {
      if (number === shown) close(true);
      else open(number);
    } else return;
    event.preventDefault();
  });

  // The side navigation follows the reader.
  const links = [...document.querySelectorAll(".side a[href^='#']")];
  let current = null;
  addEventListener("scroll", () => {
    const link = links.findLast(({ hash }) => document.getElementById(hash.slice(1))?.getBoundingClientRect().top < 120);
    if (link === current) return;
    current?.removeAttribute("aria-current");
    link?.setAttribute("aria-current", "location");
    current = link;
  }, { passive: true });
})();
