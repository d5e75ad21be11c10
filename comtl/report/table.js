"use strict";
// Sorts and filters the table. It runs first, so that this need not wait for the plots.
const byId = (id) => document.getElementById(id);
const rows = [...byId("lot").tBodies[0].rows];

function filter() {
  const [words, status] = [byId("filter").value.toLowerCase(), byId("status").value];
  for (const row of rows) {
    const text = `${row.cells[2].textContent} ${row.lastElementChild.textContent}`.toLowerCase();
    row.hidden = !text.includes(words) || !row.cells[1].textContent.includes(status);
  }
  byId("count").textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} shown`;
}

function sortBy(heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const byText = new Intl.Collator(undefined, { numeric: true }).compare;
  const compare = heading.classList.contains("number") ? (a, b) => a - b : byText;
  const missing = (row) => text(row) === "-";
  const sorted = [...rows].sort((a, b) => missing(a) - missing(b) || sign * compare(text(a), text(b)) || 0);
  byId("lot").tBodies[0].append(...sorted);
}

byId("lot").tHead.addEventListener("click", (event) => {
  const heading = event.target.closest("th");
  if (heading?.cellIndex) sortBy(heading);
});
byId("filter").addEventListener("input", filter);
byId("status").addEventListener("change", filter);
filter();
