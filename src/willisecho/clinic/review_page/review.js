// The review page. Whatever comes from a file is set as text, and never as markup.
"use strict";

const $ = (id) => document.getElementById(id);
const index = JSON.parse($("index").textContent);
const scans = index.scans; // in the order of review; `id` is the place in the list
const POINTS = ["time1", "time2", "velocity1", "velocity2", "corner1", "corner2"];

// Work in progress: the edits of each scan by its id, and the place of the scan on view.
let work = { edits: {}, place: 0 };
let picking = null; // while the scales are being set: the points so far, and the next to click
let zoomed = false;

function restoreWork() {
  try {
    work = JSON.parse(localStorage.getItem(index.storageKey)) ?? work;
  } catch {
    $("storage").hidden = false;
  }
}

function storeWork() {
  try {
    localStorage.setItem(index.storageKey, JSON.stringify(work));
  } catch {
    $("storage").hidden = false;
  }
}

const edited = (scan) => ({ ...scan, ...work.edits[scan.id] });
const current = () => edited(scans[work.place]);
const stateOf = (scan) => scan.decision || (scan.scales ? "rescaled" : scan.status);

function drawingOf(scan) {
  try {
    return JSON.parse($(`drawing-${scan.id}`).textContent);
  } catch {
    return null; // it is still loading
  }
}

function edit(changes) {
  const { id, side, sideIsFixed } = scans[work.place];
  if (sideIsFixed && (changes?.side ?? side) !== side) {
    show();
    const remedy = "Correct the file, or give left_column and right_column in the list.";
    $("reasons").prepend(html("li", `This table names both sides itself. ${remedy}`, "refused"));
    return;
  }
  work.edits[id] = changes && { ...work.edits[id], ...changes };
  showItem(work.place);
  goTo(work.place);
}

function decide(decision) {
  if (decision === "accepted" && !current().side) {
    $("reasons").prepend(html("li", "Set its side before you accept it.", "refused"));
    return;
  }
  edit({ decision });
  goTo(work.place + 1);
}

function goTo(place) {
  $("scans").children[work.place].removeAttribute("aria-current");
  work.place = Math.min(Math.max(place, 0), scans.length - 1);
  const item = $("scans").children[work.place];
  item.setAttribute("aria-current", "true");
  item.scrollIntoView({ block: "nearest" });
  picking = null;
  storeWork();
  show();
}

function goToUndecided() {
  const places = scans.map((_, step) => (work.place + 1 + step) % scans.length);
  goTo(places.find((place) => !edited(scans[place]).decision) ?? work.place);
}

// Showing a scan

function html(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function showItem(place) {
  const scan = edited(scans[place]);
  $("scans").children[place].replaceChildren(
    html("span", scan.subject),
    html("span", `${scan.side[0]?.toUpperCase() ?? "?"} ${scan.artery}`),
    html("span", stateOf(scan), stateOf(scan)),
  );
}

function show() {
  const scan = current();
  const count = (decision) => scans.filter((one) => edited(one).decision === decision).length;
  $("progress").textContent =
    `${work.place + 1} of ${scans.length} · ${count("accepted")} accepted · ` +
    `${count("excluded")} excluded · ${count("")} undecided`;
  $("file").textContent = scan.source;
  Object.assign($("status"), { textContent: stateOf(scan), className: stateOf(scan) });
  const reasons = scan.scales
    ? ["Its scales are set. To see its new tracing, review the saved list."]
    : scan.reasons;
  $("reasons").replaceChildren(...reasons.map((reason) => html("li", reason)));
  $("readings").replaceChildren();
  for (const cells of scan.scales ? describeScales(scan.scales) : scan.readings) {
    $("readings").insertRow().append(...cells.map((cell) => html("td", cell)));
  }
  for (const field of ["subject", "side", "artery"]) $(field).value = scan[field];
  $("calibrate").disabled = !scan.hasPicture;
  $("details").hidden = Boolean(picking);
  $("scales").hidden = !picking;
  draw(scan);
}

function describeScales({ box, sweep, pulse, velocities }) {
  return [
    sweep ? ["Across the strip", `${sweep.toFixed(2)} s`] : ["Pulse", `${pulse} bpm`],
    ["At its top", `${velocities[1].toFixed(1)} cm/s`],
    ["At its bottom", `${velocities[0].toFixed(1)} cm/s`],
    ["Its size", `${Math.round(box[2] - box[0])} × ${Math.round(box[3] - box[1])} pixels`],
  ];
}

function addShape(tag, attributes, text = "") {
  const shape = document.createElementNS($("view").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  $("view").append(shape);
}

function drawBox(box, velocities) {
  const [left, top, right, bottom] = box;
  let d = `M${left} ${top}H${right}V${bottom}H${left}Z`;
  if (velocities) {
    const [low, high] = velocities;
    d += `M${left} ${top + ((bottom - top) * high) / (high - low)}H${right}`;
  }
  addShape("path", { d, class: "overlay box" });
}

function draw(scan) {
  const drawing = drawingOf(scan);
  $("view").replaceChildren();
  $("view").classList.toggle("picking", Boolean(picking));
  if (!drawing) {
    if (document.readyState === "loading") setTimeout(() => draw(current()), 50);
    return;
  }
  const [width, height] = drawing.size;
  const strip = zoomed && !picking && (scan.scales?.box ?? drawing.box);
  const [left, top, right, bottom] = strip || [0, 0, width, height];
  const rim = strip ? width / 14 : 0; // so that the rulers show
  const view = [left - rim, top - rim, right - left + 2 * rim, bottom - top + 2 * rim];
  $("view").setAttribute("viewBox", view.join(" "));
  $("view").setAttribute("font-size", width / 60);
  if (drawing.picture) addShape("image", { href: drawing.picture, width, height });
  if (picking) {
    for (const [x, y] of Object.values(picking.points)) {
      addShape("path", { d: `M${x - 9} ${y}h18M${x} ${y - 9}v18`, class: "point" });
    }
    if (pickedBox()) drawBox(pickedBox());
  } else if (scan.scales) {
    drawBox(scan.scales.box, scan.scales.velocities);
  } else {
    if (drawing.box) drawBox(drawing.box, drawing.velocities);
    for (const [kind, d] of drawing.paths) addShape("path", { d, class: `overlay ${kind}` });
    for (const [kind, x, y, text] of drawing.labels) {
      addShape("text", { x, y, class: `overlay ${kind}` }, text);
    }
  }
}

// Setting the scales

function startPicking() {
  if (!current().hasPicture) return;
  picking = { points: {} };
  $("scales").reset();
  $("problem").textContent = "";
  awaitPoint(POINTS[0]);
  show();
}

function awaitPoint(name) {
  picking.next = name;
  for (const button of document.querySelectorAll("[data-point]")) {
    button.setAttribute("aria-pressed", button.dataset.point === name);
  }
}

function pick(event) {
  if (!picking?.next) return;
  const toPicture = $("view").getScreenCTM().inverse();
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toPicture);
  const { width, height } = $("view").viewBox.baseVal;
  picking.points[picking.next] = [Math.min(Math.max(x, 0), width), Math.min(Math.max(y, 0), height)];
  $(picking.next)?.focus();
  awaitPoint(POINTS.slice(POINTS.indexOf(picking.next)).find((name) => !picking.points[name]));
  draw(current());
}

// The corners that were clicked, else the strip that is known, else the span of the four points.
function pickedBox() {
  const { time1, time2, velocity1, velocity2, corner1, corner2 } = picking.points;
  const spanning = (x1, x2, y1, y2) =>
    [Math.min(x1, x2), Math.min(y1, y2), Math.max(x1, x2), Math.max(y1, y2)];
  if (corner1 && corner2) return spanning(corner1[0], corner2[0], corner1[1], corner2[1]);
  const known = current().scales?.box ?? drawingOf(current())?.box;
  if (known || !(time1 && time2 && velocity1 && velocity2)) return known;
  return spanning(time1[0], time2[0], velocity1[1], velocity2[1]);
}

function typed(id) {
  const text = $(id).value.trim().replace(",", ".").replace("−", "-");
  return text ? Number(text) : NaN;
}

// The function from a pixel to a value along one axis, or null if its points are not complete.
function axis(name, coordinate) {
  const [from, to] = [1, 2].map((n) => picking.points[name + n]?.[coordinate]);
  const [first, second] = [1, 2].map((n) => typed(name + n));
  if (!(Math.abs(to - from) >= 10 && Number.isFinite(second - first))) return null;
  return (pixel) => first + ((pixel - from) * (second - first)) / (to - from);
}

function pickedScales() {
  const [time, velocity, box] = [axis("time", 0), axis("velocity", 1), pickedBox()];
  const within = (value, name, what, unit) => {
    const [least, most] = index.limits[name];
    if (value >= least && value <= most) return value;
    throw new RangeError(`${what} ${+value.toPrecision(3)} ${unit}, not ${least} to ${most}.`);
  };
  if (!velocity) throw new RangeError("Click two velocities, well apart, and type their values.");
  if (!time && Number.isNaN(typed("pulse"))) {
    throw new RangeError("Click two times, well apart, and type their values, or type the pulse.");
  }
  if (!box) throw new RangeError("Click two opposite corners of the strip.");
  // An edge that was clicked on the baseline may miss it by a pixel or two.
  const slack = Math.abs(velocity(3) - velocity(0));
  const velocities = [velocity(box[3]), velocity(box[1])];
  if (velocities[0] * velocities[1] > 0) {
    const nearest = Math.abs(velocities[0]) < Math.abs(velocities[1]) ? 0 : 1;
    if (Math.abs(velocities[nearest]) > slack) {
      throw new RangeError("The baseline, at 0 cm/s, is outside the box. Click the strip's corners.");
    }
    velocities[nearest] = 0;
  }
  within(Math.abs(velocities[1] - velocities[0]), "span", "The strip would span", "cm/s");
  if (!time) return { box, velocities, pulse: within(typed("pulse"), "pulse", "The pulse is", "bpm") };
  const sweep = within(Math.abs(time(box[2]) - time(box[0])), "sweep", "The strip would last", "s");
  return { box, velocities, sweep };
}

function applyScales(event) {
  event.preventDefault();
  try {
    edit({ scales: pickedScales() });
    document.activeElement.blur();
  } catch (problem) {
    $("problem").textContent = problem.message;
  }
}

// Saving the list

// The list's own cells are in base64, so that a search of the page cannot turn up a diagnosis.
const decode = (cells) => JSON.parse(atob(cells));

function rowOf(scan) {
  const row = { ...decode(scan.cells), subject: scan.subject };
  if (scan.side) row.side = scan.side;
  if (!row.artery || (work.edits[scan.id] && scan.artery !== "other")) row.artery = scan.artery;
  if (scan.decision) row.exclude = scan.decision === "excluded" ? "yes" : "";
  const { decision, side, artery } = work.edits[scan.id] ?? {};
  if (artery) row.artery = artery;
  if (decision || side || artery) row.reviewed = "yes";
  if (scan.scales) {
    const { box, velocities, sweep = "", pulse = "" } = scan.scales;
    const values = [...box, ...velocities, sweep, pulse, ""];
    index.scaleColumns.forEach((column, at) => (row[column] = values[at]));
  }
  return row;
}

function csvCell(value = "") {
  if (typeof value === "number") return String(+value.toFixed(4));
  const isFormula = /^'*([=+\-@]|# )/.test(value) && !/^-[\d.]+$/.test(value);
  const inert = isFormula ? `'${value}` : value;
  return /[",;|\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function save() {
  const rows = scans.map(edited).sort((a, b) => a.id - b.id).map(rowOf);
  rows.push(...index.otherRows.map(decode));
  const lines = [index.columns, ...rows.map((row) => index.columns.map((column) => row[column]))];
  const text = lines.map((cells) => cells.map(csvCell).join(",") + "\r\n");
  const href = URL.createObjectURL(new Blob(["\ufeff", ...text], { type: "text/csv" }));
  Object.assign(html("a"), { href, download: index.savedAs }).click();
}

// The keyboard and the mouse

const KEYS = {
  arrowdown: () => goTo(work.place + 1),
  arrowup: () => goTo(work.place - 1),
  arrowright: () => goTo(work.place + 1),
  arrowleft: () => goTo(work.place - 1),
  home: () => goTo(0),
  end: () => goTo(scans.length),
  n: goToUndecided,
  a: () => decide("accepted"),
  x: () => decide("excluded"),
  u: () => edit(undefined),
  l: () => edit({ side: "left" }),
  r: () => edit({ side: "right" }),
  c: () => edit({ artery: "CCA" }),
  i: () => edit({ artery: "ICA" }),
  s: startPicking,
  z: () => ((zoomed = !zoomed), show()),
  t: () => $("view").classList.toggle("bare"),
};

function actionFor(event) {
  const key = event.key.toLowerCase();
  if (event.ctrlKey || event.metaKey) return key === "s" ? save : null;
  if (key === "escape" || (key === "enter" && event.target === $("subject"))) {
    return () => (event.target.blur(), goTo(work.place));
  }
  if (picking) return key === "enter" && !event.target.matches("button") ? applyScales : null;
  return event.altKey || event.target.matches("input, select") ? null : KEYS[key];
}

document.addEventListener("keydown", (event) => {
  const action = actionFor(event);
  if (!action) return;
  event.preventDefault();
  action(event);
});
for (const field of ["subject", "side", "artery"]) {
  $(field).addEventListener("change", ({ target }) => {
    edit({ [field]: field === "subject" ? target.value.trim() || current().subject : target.value });
    target.blur();
  });
}
for (const button of document.querySelectorAll("[data-point]")) {
  button.addEventListener("click", () => (awaitPoint(button.dataset.point), button.blur()));
}
const CLICKS = { accept: KEYS.a, exclude: KEYS.x, undo: KEYS.u, calibrate: KEYS.s, save, view: pick };
for (const [id, action] of Object.entries(CLICKS)) $(id).addEventListener("click", action);
$("cancel").addEventListener("click", () => goTo(work.place));
$("scales").addEventListener("submit", applyScales);

restoreWork();
$("subject").disabled = !index.subjectsEditable;
scans.forEach((_, place) => {
  $("scans").appendChild(html("li")).addEventListener("click", () => goTo(place));
  showItem(place);
});
goTo(work.place);
