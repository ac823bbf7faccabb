"use strict";
(() => {
  const table = document.getElementById("case-table");
  const body = table.tBodies[0];
  const headings = [...table.tHead.rows[0].cells];
  const rows = [...body.rows].map((element) => {
    const cells = [...element.cells].map((cell) => cell.textContent);
    return { element, cells, text: cells.join(" ").toLowerCase() };
  });
  const collator = new Intl.Collator("en", { numeric: true });

  function sortBy(heading, column) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const number = (row) => parseFloat(row.cells[column].replaceAll(",", ""));
    // Cells with no number go last in either direction.
    const byNumber = (a, b) => isNaN(number(a)) - isNaN(number(b)) || sign * (number(a) - number(b)) || 0;
    const byText = (a, b) => sign * collator.compare(a.cells[column], b.cells[column]);
    rows.sort("numeric" in heading.dataset ? byNumber : byText);
    body.replaceChildren();
    rows.forEach((row) => body.append(row.element));
  }
  headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(heading, column)));

  document.getElementById("filter").addEventListener("input", (event) => {
    const words = event.target.value.toLowerCase().split(/\s+/);
    rows.forEach((row) => (row.element.hidden = !words.every((word) => row.text.includes(word))));
    const shown = rows.filter((row) => !row.element.hidden).length;
    document.getElementById("count").value = `${shown.toLocaleString("en")} of ${rows.length.toLocaleString("en")} cases`;
  });
})();
