// The script of tradeoff.html. Its data is written by curvedata.go. Names are only ever set as text.
"use strict";

/**
 * @typedef {{from: number[], to: number[], volumes: ?number[], hotter: number, whole: number, cc: number, along?: number[]}} Gap
 * @typedef {{structure: string, metric: string, require: string, unit: string, kind: string, at: number, inCC: boolean,
 *   atLeast: boolean, limit: number, wish: boolean, traced: boolean, gaps: Gap[][]}} Measure
 * @typedef {{name: string, colour: string, dashed: boolean, doses: number[][], volumes: ?number[]}} Structure
 * @typedef {{plans: {folder: string, fluence: number[]}[], axes: Measure[], criteria: Measure[], structures: Structure[]}} Data
 * @typedef {{gap: number, next: number, share: number}} Blend
 * @typedef {{label: string, low: number, high: number}} Axis
 */

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Data} */
const data = JSON.parse(byId("data").textContent ?? "");
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const lastPlan = data.plans.length - 1;

/** @type {(position: number) => Blend} */
function blendAt(position) {
  const gap = Math.max(0, Math.min(Math.floor(position), lastPlan - 1));
  return { gap, next: Math.min(gap + 1, lastPlan), share: position - gap };
}

/** @type {(from: number[], to: number[], share: number) => number[]} */
const mix = (from, to, share) => from.map((value, i) => (1 - share) * value + share * to[i]);

/**
 * The definitions are those of docs/protocol.md.
 * @type {(measure: Measure, gap: Gap, share: number) => number}
 */
function valueIn(measure, gap, share) {
  if (gap.along) {
    const place = share * (gap.along.length - 1);
    return mix([gap.along[Math.floor(place)]], [gap.along[Math.ceil(place)]], place % 1)[0];
  }
  const voxels = mix(gap.from, gap.to, share).map((dose, i) => ({ dose, volume: gap.volumes?.[i] ?? 1 }));
  voxels.sort((a, b) => b.dose - a.dose);
  if (measure.kind === "V") {
    const volume = voxels.reduce((sum, voxel) => sum + (voxel.dose >= measure.at ? voxel.volume : 0), gap.hotter);
    return measure.inCC ? volume * gap.cc : (100 * volume) / gap.whole;
  }
  const wanted = measure.kind === "Min" ? Infinity : measure.inCC ? measure.at / gap.cc : (measure.at * gap.whole) / 100;
  if (measure.inCC && wanted > gap.whole + 1e-9) return 0;
  let filled = gap.hotter;
  return (voxels.find((voxel) => (filled += voxel.volume) >= wanted - 1e-9) ?? voxels[voxels.length - 1]).dose;
}

/** @type {(measure: Measure, blend: Blend) => number} */
function measured(measure, blend) {
  const values = measure.gaps[blend.gap].map((gap) => valueIn(measure, gap, blend.share));
  return measure.atLeast ? Math.min(...values) : Math.max(...values);
}

/** @type {(parent: Element, tag: string, attributes: Record<string, string | number>, text?: string) => Element} */
function draw(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/** @type {(axis: Axis) => number[]} */
function ticks({ low, high }) {
  const least = (high - low) / 7;
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(10)));
}

/**
 * Draws a figure's axes, and returns the way from values to its coordinates.
 * @type {(svg: Element, x: Axis, y: Axis) => (point: number[]) => number[]}
 */
function frame(svg, x, y) {
  const [left, right, top, bottom] = [62, 508, 12, 312];
  /** @param {number[]} point */
  const place = ([u, v]) => [left + ((right - left) * (u - x.low)) / (x.high - x.low), bottom + ((top - bottom) * (v - y.low)) / (y.high - y.low)];
  for (const tick of ticks(x)) {
    const [at] = place([tick, 0]);
    draw(svg, "line", { x1: at, x2: at, y1: top, y2: bottom, stroke: "#e2e2e2" });
    draw(svg, "text", { x: at, y: bottom + 18, "text-anchor": "middle" }, String(tick));
  }
  for (const tick of ticks(y)) {
    const [, at] = place([0, tick]);
    draw(svg, "line", { x1: left, x2: right, y1: at, y2: at, stroke: "#e2e2e2" });
    draw(svg, "text", { x: left - 6, y: at + 4, "text-anchor": "end" }, String(tick));
  }
  draw(svg, "text", { x: (left + right) / 2, y: bottom + 40, "text-anchor": "middle" }, x.label);
  draw(svg, "text", { transform: `translate(14 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, y.label);
  return place;
}

/** @type {(blend: Blend) => number[]} */
const pointOf = (blend) => data.axes.map((axis) => measured(axis, blend));

/** @returns {(blend: Blend) => void} */
function curveView() {
  const svg = byId("curve");
  const steps = 5;
  const path = Array.from({ length: steps * lastPlan + 1 }, (_, i) => pointOf(blendAt(i / steps)));
  const [x, y] = data.axes.map((axis, k) => {
    const [low, high] = [Math.min, Math.max].map((extreme) => extreme(...path.map((point) => point[k])));
    const margin = 0.06 * (high - low) || 1;
    return { label: `${axis.structure} ${axis.metric}${axis.unit && ` (${axis.unit})`}`, low: low - margin, high: high + margin };
  });
  const place = frame(svg, x, y);
  draw(svg, "polyline", { points: path.map(place).join(" "), fill: "none", stroke: "#0072b2", "stroke-width": 2 });
  for (const [cx, cy] of path.filter((_, i) => i % steps === 0).map(place)) draw(svg, "circle", { cx, cy, r: 4, fill: "#0072b2" });
  const chosen = draw(svg, "circle", { r: 8, fill: "none", stroke: "#d55e00", "stroke-width": 3 });
  return (blend) => place(pointOf(blend)).forEach((at, k) => chosen.setAttribute(["cx", "cy"][k], String(at)));
}

/** @returns {(blend: Blend) => void} */
function histogramView() {
  const svg = byId("histogram");
  const top = 1.04 * Math.max(...data.structures.flatMap((s) => s.doses.map((doses) => Math.max(...doses)))) || 1;
  const place = frame(svg, { label: "dose (Gy)", low: 0, high: top }, { label: "volume (%)", low: 0, high: 102 });
  const lines = data.structures.map((s) => {
    const key = document.createElement("span");
    Object.assign(key.style, { color: s.colour, borderTopStyle: s.dashed ? "dashed" : "solid" });
    byId("legend").appendChild(document.createElement("li")).append(key, s.name);
    return draw(svg, "polyline", { fill: "none", stroke: s.colour, "stroke-width": 2, "stroke-dasharray": s.dashed ? "6 4" : "none" });
  });
  const bins = 250;
  return (blend) =>
    data.structures.forEach((s, k) => {
      const atLeast = new Array(bins + 1).fill(0);
      mix(s.doses[blend.gap], s.doses[blend.next], blend.share).forEach((dose, i) => {
        atLeast[Math.max(0, Math.floor((bins * dose) / top))] += s.volumes?.[i] ?? 1;
      });
      for (let bin = bins - 1; bin >= 0; bin--) atLeast[bin] += atLeast[bin + 1];
      const points = atLeast.slice(0, atLeast.indexOf(0) + 1).map((volume, bin) => place([(top * bin) / bins, (100 * volume) / atLeast[0]]));
      lines[k].setAttribute("points", points.join(" "));
    });
}

/** @returns {(blend: Blend) => void} */
function scorecardView() {
  const body = /** @type {HTMLTableElement} */ (byId("scorecard")).tBodies[0];
  const rows = data.criteria.map((c) => {
    const row = body.insertRow();
    for (const text of [c.structure, (c.wish ? "wish: " : "") + c.require + (c.traced ? " (not held)" : "")]) {
      Object.assign(row.insertCell(), { className: "text", textContent: text });
    }
    return [row.insertCell(), row.insertCell()];
  });
  return (blend) =>
    data.criteria.forEach((c, i) => {
      const value = measured(c, blend);
      const holds = c.atLeast ? value >= c.limit : value <= c.limit;
      const [words, style] = c.wish ? [["not reached", "reached"], "unreached"] : [["NOT MET", "met"], "fails"];
      rows[i][0].textContent = `${value.toFixed(2)} ${c.unit}`;
      rows[i][0].dataset.value = String(value);
      Object.assign(rows[i][1], { className: `text ${holds ? "holds" : style}`, textContent: words[Number(holds)] });
    });
}

/** @param {Blend} blend */
function showReading(blend) {
  const point = pointOf(blend);
  const reading = data.axes.map((axis, k) => `${axis.structure} ${axis.metric} ${point[k].toFixed(2)} ${axis.unit}`).join(", ");
  byId("reading").textContent = reading;
  slider.setAttribute("aria-valuetext", reading);
  const percent = Math.round(100 * blend.share);
  const [from, to] = [data.plans[blend.gap].folder, data.plans[blend.next].folder];
  const pure = percent === 0 ? from : percent === 100 ? to : "";
  byId("blend").textContent = pure ? `This is ${pure}.` : `This is ${100 - percent}% of ${from} and ${percent}% of ${to}.`;
  Object.assign(byId("report"), { hidden: !pure, href: `${pure}/report.html` });
}

function save() {
  const { gap, next, share } = blendAt(slider.valueAsNumber);
  const text = mix(data.plans[gap].fluence, data.plans[next].fluence, share).join("\n") + "\n";
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(new Blob([text])), download: "fluence.txt" }).click();
}

const views = [curveView(), histogramView(), scorecardView(), showReading];
const update = () => views.forEach((show) => show(blendAt(slider.valueAsNumber)));
slider.max = String(lastPlan);
slider.value = String(Math.floor(lastPlan / 2));
slider.addEventListener("input", update);
byId("save").addEventListener("click", save);
update();
