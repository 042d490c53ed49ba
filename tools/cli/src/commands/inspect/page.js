// A zoomed box and those above it fill the width, and the table keeps their rows and those within it.
function zoom(number) {
  const chosen = document.getElementById(`box-${number}`);
  for (const row of document.querySelectorAll("tbody tr")) {
    const box = document.getElementById(`box-${row.dataset.box}`);
    box.classList.toggle("open", box.contains(chosen));
    row.hidden = !box.contains(chosen) && !chosen.contains(box);
  }
}

document.addEventListener("click", (event) => {
  const clicked = event.target.closest("[data-box]");
  if (clicked) zoom(clicked.dataset.box);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") zoom(0);
});
