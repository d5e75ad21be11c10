// Sorts and filters the table of lanes.
const rows = [...byId("lot").tBodies[0].rows];
const headings = [...byId("lot").tHead.rows[0].cells];
// The filter reads a row's words, and its lane's error, unmet limits and warnings.
const searched = rows.map((row, i) => {
  const parts = [...row.querySelectorAll(".name, .unit, .why"), ...byId(`lane${i}`).querySelectorAll("li")];
  return parts.map((part) => part.textContent).join("\n").toLowerCase();
});

follow(["words", "status"], () => {
  if (byId("filter").value !== view.words) byId("filter").value = view.words;
  byId("status").value = view.status;
  const words = view.words.trim().toLowerCase();
  rows.forEach((row, i) => {
    row.hidden = !searched[i].includes(words) || !row.cells[1].textContent.includes(view.status);
  });
  byId("count").textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} shown`;
});

follow(["column", "sign"], () => {
  const { column, sign } = view;
  if (!headings[column]?.querySelector("button")) return;
  for (const heading of headings) heading.removeAttribute("aria-sort");
  headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const text = (row) => row.cells[column].textContent;
  const byText = new Intl.Collator(undefined, { numeric: true }).compare;
  const compare = headings[column].classList.contains("number") ? (a, b) => a - b : byText;
  const missing = (row) => text(row) === "-";
  const sorted = [...rows].sort((a, b) => missing(a) - missing(b) || sign * compare(text(a), text(b)) || 0);
  byId("lot").tBodies[0].append(...sorted);
});

byId("lot").tHead.addEventListener("click", (event) => {
  const column = event.target.closest("th")?.cellIndex;
  if (column) change({ column, sign: column === view.column ? -view.sign : 1 });
});
byId("filter").addEventListener("input", (event) => change({ words: event.target.value }));
byId("status").addEventListener("change", (event) => change({ status: event.target.value }));
