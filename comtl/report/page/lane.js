// One lane's text and plots, in a dialog. Back closes it, and Forward opens it again.
const dialog = document.querySelector("dialog");

function openLane(lane) {
  change({ lane }, { step: true });
}

follow(["lane"], () => {
  const lane = data.lanes[view.lane];
  empty(byId("curves"));
  if (!lane) {
    dialog.close();
    return;
  }
  byId("about").replaceChildren(...byId(`lane${view.lane}`).cloneNode(true).children);
  if (!dialog.open) dialog.showModal();
  dialog.scrollTop = 0;
  lane.panels.forEach((panel) => drawPanel(byId("curves"), panel, labelOf(lane)));
});

byId("lot").addEventListener("click", (event) => {
  if (!event.target.closest("a")) return;
  event.preventDefault();
  openLane(Number(event.target.closest("tr").dataset.lane));
});
byId("close").addEventListener("click", () => dialog.close());
dialog.addEventListener("close", () => {
  if (view.lane !== null && !dialog.open) history.back();
});
