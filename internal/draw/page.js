"use strict";
// The picture is laid out already. This only moves the view and shows details.
// Users' text enters the page through textContent alone.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const picture = byId("picture");
const shapes = [...byId("marks").children];
const names = [...byId("names").children];
const view = picture.viewBox.baseVal;
const home = { x: view.x, y: view.y, width: view.width, height: view.height };
const neighbours = data.marks.map(() => []);
for (const [a, b] of data.links) {
  neighbours[a].push(b);
  neighbours[b].push(a);
}
let pinned = -1;
let narrowedTo = null;

function make(tag, text, ...children) {
  const element = document.createElement(tag);
  element.textContent = text;
  element.append(...children);
  return element;
}

function look(x, y, width) {
  width = Math.min(Math.max(width, home.width / 60), home.width * 2);
  const height = (width * home.height) / home.width;
  Object.assign(view, { x: x - width / 2, y: y - height / 2, width, height });
  byId("names").setAttribute("font-size", data.fontSize * Math.min(1, (width / home.width) ** 0.9));
  showNames();
}

function showNames() {
  const level = Math.max(0, (0.9 * Math.log(home.width / view.width)) / Math.log(data.zoomStep)) + 0.001;
  const few = narrowedTo && narrowedTo.size <= 30;
  names.forEach((name, i) => {
    const shown = data.marks[i].level <= level || (few && narrowedTo.has(i) && !data.marks[i].members);
    name.setAttribute("display", shown ? "inline" : "none");
  });
}

const centre = () => ({ x: view.x + view.width / 2, y: view.y + view.height / 2 });
const pointOf = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse());

function zoom(factor, around = centre()) {
  factor = Math.min(Math.max(factor, view.width / (home.width * 2)), (view.width * 60) / home.width);
  const { x, y } = centre();
  look(around.x + (x - around.x) / factor, around.y + (y - around.y) / factor, view.width / factor);
}

function lookAt(indexes) {
  const marks = indexes.map((i) => data.marks[i]);
  const span = (axis) => [Math.min(...marks.map((m) => m[axis] - m.r)), Math.max(...marks.map((m) => m[axis] + m.r))];
  const [[left, right], [top, bottom]] = [span("x"), span("y")];
  const width = Math.max(right - left, ((bottom - top) * home.width) / home.height);
  look((left + right) / 2, (top + bottom) / 2, Math.min(home.width, Math.max(1.5 * width, 500, home.width / 6)));
}

function narrow(indexes) {
  narrowedTo = indexes && new Set(indexes);
  picture.classList.toggle("narrowed", !!indexes);
  shapes.forEach((shape, i) => {
    for (const element of [shape, names[i]]) element.classList.toggle("dim", !!indexes && !narrowedTo.has(i));
  });
  showNames();
}

function describe(index) {
  const mark = data.marks[index];
  const details = byId("details");
  details.hidden = !mark;
  details.classList.toggle("pinned", index === pinned);
  const line = (other) => `M${mark.x} ${mark.y}L${data.marks[other].x} ${data.marks[other].y}`;
  byId("chosen-links").setAttribute("d", mark ? neighbours[index].map(line).join("") : "");
  byId("ring").setAttribute("r", mark ? mark.r * 1.1 + 3 : 0);
  if (!mark) return;
  byId("ring").setAttribute("cx", mark.x);
  byId("ring").setAttribute("cy", mark.y);
  details.firstChild.textContent = mark.name;
  details.lastChild.replaceChildren(...mark.details.flatMap(([name, value]) => [make("dt", name), make("dd", value)]));
}

function pin(index) {
  pinned = index;
  narrow(index < 0 ? null : [index, ...neighbours[index]]);
  describe(index);
}

function entry(group, title, aside, hint, choose) {
  const swatch = make("i", "");
  swatch.style.background = group.colour;
  const button = make("button", "", swatch, make("span", title), make("small", aside), make("small", hint));
  button.addEventListener("click", choose);
  return make("li", "", button);
}

function listCommunities() {
  const members = data.groups.map(() => []);
  data.marks.forEach((mark, i) => members[mark.group].push(i));
  const choose = (indexes) => () => {
    pin(indexes.length === 1 ? indexes[0] : -1);
    if (indexes.length > 1) narrow(indexes);
    lookAt(indexes);
  };
  byId("communities").append(
    ...data.groups.map((group, g) => entry(group, group.name, group.size.toLocaleString("en"), group.hint, choose(members[g]))),
  );
}

function find(query) {
  const most = 50;
  const [exact, partial] = [[], []];
  data.marks.forEach((mark, index) => {
    for (const key of mark.members || [mark.name]) {
      const folded = key.toLowerCase();
      if (folded === query) exact.push({ key, index });
      else if (partial.length < most && folded.includes(query)) partial.push({ key, index });
    }
  });
  return [...exact, ...partial].slice(0, most);
}

function search() {
  const query = byId("search").value.trim().toLowerCase();
  byId("matches").hidden = !query;
  byId("communities").hidden = !!query;
  const matches = (query ? find(query) : []).map(({ key, index }) => {
    const group = data.groups[data.marks[index].group];
    return entry(group, key, "", group.name, () => {
      pin(index);
      lookAt([index]);
    });
  });
  byId("matches").replaceChildren(...(matches.length ? matches : [make("li", "No key on this page has that text.")]));
}

const pointers = new Map();
let travelled = 0;

function drag(event) {
  const last = pointers.get(event.pointerId);
  const other = [...pointers.values()].find((pointer) => pointer !== last);
  const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
  pointers.set(event.pointerId, event);
  travelled += apart(event, last);
  if (other) return zoom(apart(event, other) / apart(last, other) || 1, pointOf(other));
  const [from, to] = [pointOf(last), pointOf(event)];
  view.x -= to.x - from.x;
  view.y -= to.y - from.y;
}

picture.addEventListener("pointerdown", (event) => {
  pointers.set(event.pointerId, event);
  travelled = 0;
});
addEventListener("pointermove", (event) => pointers.has(event.pointerId) && drag(event));
for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => pointers.delete(event.pointerId));
picture.addEventListener("pointerover", (event) => {
  const index = shapes.indexOf(event.target);
  describe(index < 0 ? pinned : index);
});
picture.addEventListener("click", (event) => travelled < 5 && pin(shapes.indexOf(event.target)));
picture.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), pointOf(event));
}, { passive: false });
byId("zoom-in").addEventListener("click", () => zoom(data.zoomStep));
byId("zoom-out").addEventListener("click", () => zoom(1 / data.zoomStep));
byId("reset").addEventListener("click", () => {
  pin(-1);
  look(home.x + home.width / 2, home.y + home.height / 2, home.width);
});
byId("search").addEventListener("input", search);
byId("search").addEventListener("keydown", (event) => event.key === "Enter" && byId("matches").querySelector("button")?.click());
addEventListener("keydown", (event) => event.key === "Escape" && pin(-1));
byId("marks").before(byId("chosen-links"));
listCommunities();
