// A print has everything that is folded away, and its plots are scaled to the paper.
let unfolded = [];
const canvases = () => document.querySelectorAll("svg.main-svg");

addEventListener("beforeprint", () => {
  unfolded = [...unfolded, ...document.querySelectorAll("details:not([open])")];
  unfolded.forEach((details) => { details.open = true; });
  canvases().forEach((svg) => svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`));
});

addEventListener("afterprint", () => {
  unfolded.splice(0).forEach((details) => { details.open = false; });
  canvases().forEach((svg) => svg.removeAttribute("viewBox"));
});
