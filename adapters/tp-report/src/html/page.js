"use strict";
const filter = document.getElementById("filter");
const search = document.getElementById("search");
const results = Array.from(document.getElementById("results").children, (element) => ({
  element,
  text: element.firstElementChild.textContent.toLowerCase(),
}));

function applyFilter() {
  const words = search.value.toLowerCase().split(/\s+/);
  const statuses = Array.from(filter.querySelectorAll(":checked"), (box) => box.value);
  let shown = 0;
  for (const { element, text } of results) {
    const fits = statuses.includes(element.dataset.status) && words.every((word) => text.includes(word));
    element.hidden = !fits;
    shown += fits;
  }
  document.getElementById("shown").value = `${shown} of ${results.length} shown`;
}

// The text in a noscript is markup that tpv wrote, with all that came from users escaped.
function buildDetails(event) {
  const deferred = event.target.querySelector("noscript");
  if (deferred) deferred.outerHTML = deferred.textContent;
}

filter.hidden = false;
filter.addEventListener("input", applyFilter);
filter.addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("toggle", buildDetails, true);
applyFilter();
