"use strict";
// What the reader has chosen. It is kept in the browser's history, and the controls and the content
// are both set from it, so they agree after Back, Forward and a reload.
const byId = (id) => document.getElementById(id);
// `ticked` has each overlaid lane's colour by the lane's number, and `lane` is the one that is open.
const FIRST_VIEW = { words: "", status: "", column: 0, sign: 1, ticked: null, lane: null };
let view = { ...FIRST_VIEW, ...history.state };
const followers = [];

// Calls `show` now, and whenever one of these parts of the view changes.
function follow(parts, show) {
  let shown;
  const follower = () => {
    const wanted = JSON.stringify(parts.map((part) => view[part]));
    if (wanted === shown) return;
    shown = wanted;
    show();
  };
  followers.push(follower);
  follower();
}

// Back undoes a change that is a `step`.
function change(parts, { step = false } = {}) {
  view = { ...view, ...parts };
  followers.forEach((follower) => follower());
  history[step ? "pushState" : "replaceState"](view, "");
}

addEventListener("popstate", (event) => {
  if (event.state) change(event.state);
});
