// The page's controls: sorting, menus, zooming and saving.

function sortBy(heading) {
  const table = heading.closest("table"), body = table.tBodies[0];
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of table.tHead.rows[0].cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const words = new Intl.Collator("en", { numeric: true });
  const rows = [...body.rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, text: cell.textContent, number: Number(cell.dataset.order ?? NaN) };
  });
  // Numbers, then words, then blanks, whichever the direction.
  const kind = ({ text, number }) => (text === "–" ? 2 : Number.isNaN(number) ? 1 : 0);
  rows.sort((a, b) => kind(a) - kind(b) || sign * (kind(a) ? words.compare(a.text, b.text) : a.number - b.number));
  body.append(...rows.map(({ row }) => row));
}

function addZoomControls(bar) {
  const add = (tag, keys) => bar.appendChild(Object.assign(document.createElement(tag), keys));
  if (horizon[1] - horizon[0] > WEEK) {
    const choices = [{ name: "Whole horizon", span: horizon }, ...weeks()];
    const shift = (way) => () => zoom(span.map((ms) => ms + way * (span[1] - span[0])));
    const earlier = add("button", { textContent: "‹", ariaLabel: "Earlier", onclick: shift(-1) });
    const menu = add("select", { ariaLabel: "Week", onchange: () => zoom(choices[menu.selectedIndex].span) });
    const later = add("button", { textContent: "›", ariaLabel: "Later", onclick: shift(1) });
    menu.append(...choices.map(({ name }) => new Option(name)));
    menu.append(Object.assign(new Option("Chosen span"), { hidden: true, disabled: true }));
    const update = () => {
      const place = choices.findIndex((choice) => `${choice.span}` === `${span}`);
      menu.selectedIndex = place < 0 ? choices.length : place;
      earlier.disabled = span[0] <= horizon[0];
      later.disabled = span[1] >= horizon[1];
    };
    document.addEventListener("zoomed", update);
    update();
  }
  add("span", { textContent: "Drag to zoom in; double-click to see all." });
}

function showChosen(menu) {
  const options = menu.closest(".choice").querySelectorAll(":scope > .option");
  options.forEach((option, place) => (option.hidden = place !== menu.selectedIndex));
}

// A browser prints as soon as this returns, so nothing here may wait.
function layOut(printing) {
  document.documentElement.classList.toggle("printing", printing);
  for (const table of document.querySelectorAll(".scroll table")) {
    table.style.zoom = "";
    const room = table.parentElement.clientWidth;
    if (printing && table.offsetWidth > room) table.style.zoom = room / table.offsetWidth;
  }
  for (const plot of document.querySelectorAll(".plot[data-drawn]")) {
    if (plot.offsetParent !== null) Plotly.relayout(plot, { width: printing ? plot.clientWidth : null });
  }
}

addEventListener("beforeprint", () => layOut(true));
addEventListener("afterprint", () => layOut(false));
for (const button of document.querySelectorAll("th button")) button.onclick = () => sortBy(button.parentElement);

if (packed.figures.length && !window.Plotly) {
  document.getElementById("no-library").hidden = false;
  for (const figure of document.querySelectorAll("figure.figure")) figure.hidden = true;
}
for (const menu of document.querySelectorAll(".choice > label select")) {
  // Or a browser that comes back to this page restores the menu, but not what it showed.
  menu.autocomplete = "off";
  menu.onchange = () => {
    showChosen(menu);
    drawVisible();
  };
}
for (const button of document.querySelectorAll(".save")) {
  const figure = button.closest("figure");
  const name = figure.querySelector("b").textContent.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 80);
  button.onclick = () => drawing.then(() => save(figure.querySelector(".plot"), name));
}
document.querySelectorAll(".zoom").forEach(addZoomControls);
drawVisible();
