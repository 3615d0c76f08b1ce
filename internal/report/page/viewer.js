// Steps through the games of a report. replay.go defines the data. Text reaches the page
// only as text nodes, never as markup.
"use strict";

/**
 * @typedef {{Symbol: string, Taken: boolean, Owner: number}} Kind
 * @typedef {{look: string, rows: string[], columns: string[], columnsBelow: boolean, kinds: Kind[]}} Board
 * @typedef {{move?: string, mover: number, shared: number, rest?: string, changes?: number[][], hands?: Record<number, string>}} Frame
 * @typedef {{name: string, unit: string, winRates: number[], outputs?: number[]}} Curve
 * @typedef {{title: string, file: string, players: string[], ending: string, line: string, board: Board | null, frames: Frame[], curves: Curve[]}} Replay
 */

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const chooser = /** @type {HTMLSelectElement} */ (byId("game"));
const slider = /** @type {HTMLInputElement} */ (byId("ply"));
/** @type {Replay[]} */
const replays = JSON.parse(byId("replays").textContent ?? "");
const sides = ["first", "second"];
const cellSize = 10;
const plotArea = { left: 40, right: 352, top: 10, bottom: 176, width: 360 };

const current = () => replays[chooser.selectedIndex];

/** @param {string} tag @param {string} className @param {(Node | string)[]} children */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** @param {string} look @param {Kind} kind */
function stone(look, kind) {
  if (look === "discs") return [shape("circle", { class: "stone", r: 4.2 })];
  if (look === "tiles") return [shape("rect", { class: "stone", x: -4.7, y: -4.7, width: 9.4, height: 9.4, rx: 0.8 })];
  return [
    shape("polygon", { class: "stone", points: "0,-4.4 3.3,-3 4.1,4.2 -4.1,4.2 -3.3,-3", transform: `rotate(${180 * kind.Owner})` }),
    shape("text", { y: kind.Owner ? -0.4 : 0.4 }, kind.Symbol.toUpperCase()),
  ];
}

/** @param {Board} board @param {Frame[]} frames those up to the one to draw */
function drawBoard(board, frames) {
  const width = board.columns.length, height = board.rows.length;
  const place = (/** @type {number} */ cell) => `translate(${cellSize * (cell % width)} ${cellSize * Math.floor(cell / width)})`;
  const square = { x: -cellSize / 2, y: -cellSize / 2, width: cellSize, height: cellSize };
  const kinds = new Map(frames.flatMap((frame) => frame.changes ?? []).map(([cell, kind]) => [cell, board.kinds[kind]]));
  const changed = frames.length > 1 ? (frames[frames.length - 1].changes ?? []) : [];
  byId("board").setAttribute("viewBox", `-13 ${board.columnsBelow ? -6 : -13} ${cellSize * width + 9} ${cellSize * height + 9}`);
  byId("board").replaceChildren(
    ...board.rows.map((name, row) => shape("text", { x: -9, y: cellSize * row }, name)),
    ...board.columns.map((name, column) => shape("text", { x: cellSize * column, y: board.columnsBelow ? cellSize * height - 1.5 : -9 }, name)),
    ...[...kinds].map(([cell, kind]) =>
      shape("g", { class: kind.Taken ? sides[kind.Owner] : "empty", transform: place(cell) },
        shape("rect", { class: "cell", ...square }), ...(kind.Taken ? stone(board.look, kind) : []))),
    ...changed.map(([cell]) => shape("rect", { class: "changed", transform: place(cell), ...square })),
  );
}

/** @param {Replay} replay @param {Frame[]} frames */
function drawSides(replay, frames) {
  replay.players.forEach((name, side) => {
    const hands = frames.flatMap((frame) => frame.hands?.[side] ?? []);
    const holds = replay.frames.some((frame) => frame.hands);
    byId(`side-${side}`).replaceChildren(element("span", `swatch ${sides[side]}`), element("b", "", name), `, the ${sides[side]} player`,
      holds ? element("small", "", `In hand: ${hands.at(-1) || "nothing"}`) : "");
  });
}

/** @param {Replay} replay @param {number} ply */
function drawChart(replay, ply) {
  const { left, right, top, bottom } = plotArea, last = replay.frames.length - 1;
  const x = (/** @type {number} */ move) => left + ((right - left) * move) / Math.max(1, last);
  const y = (/** @type {number} */ winRate) => bottom - (bottom - top) * winRate;
  byId("chart").replaceChildren(
    ...[0, 0.25, 0.5, 0.75, 1].flatMap((rate) => [
      shape("line", { x1: left, x2: right, y1: y(rate), y2: y(rate) }),
      shape("text", { x: left - 5, y: y(rate) }, `${100 * rate}%`),
    ]),
    shape("text", { x: right, y: bottom + 14 }, `the first player's win rate, up to move ${last}`),
    ...replay.curves.map((curve, i) =>
      shape("polyline", { class: `series-${i}`, points: curve.winRates.map((rate, move) => `${x(move)},${y(rate)}`).join(" ") })),
    shape("line", { class: "cursor", x1: x(ply), x2: x(ply), y1: top, y2: bottom }),
  );
}

/** @param {Replay} replay @param {number} ply */
function listValues(replay, ply) {
  byId("values").replaceChildren(...replay.curves.map((curve, i) => {
    const output = curve.outputs?.[ply];
    return element("tr", "",
      element("td", "", element("span", `swatch series-${i}`), curve.name),
      element("td", "number", `${(100 * curve.winRates[ply]).toFixed(1)}%`),
      element("td", "number", output === undefined ? "" : `${output > 0 ? "+" : ""}${output.toFixed(1)} ${curve.unit}`));
  }));
}

/** @param {number} wanted is kept within the game */
function show(wanted) {
  const replay = current(), last = replay.frames.length - 1;
  const ply = Math.max(0, Math.min(last, wanted)), frames = replay.frames.slice(0, ply + 1), frame = frames[ply];
  slider.max = String(last);
  slider.value = String(ply);
  byId("viewer").className = replay.board?.look ?? "";
  byId("judged").hidden = replay.curves.length === 0;
  const played = ply === 0 ? "The start" : `Move ${ply} of ${last}: ${replay.players[1 - frame.mover]} plays ${frame.move}`;
  byId("status").textContent = ply === last ? `${played}. Result: ${replay.ending}.` : `${played}.`;
  byId("file").textContent = replay.file;
  byId("line").textContent = replay.line.slice(0, frame.shared) + (frame.rest ?? "");
  if (replay.board) drawBoard(replay.board, frames);
  drawSides(replay, frames);
  drawChart(replay, ply);
  listValues(replay, ply);
}

for (const [button, key, step] of /** @type {const} */ ([["first", "Home", -Infinity], ["back", "ArrowLeft", -1], ["forward", "ArrowRight", 1], ["last", "End", Infinity]])) {
  byId(button).addEventListener("click", () => show(slider.valueAsNumber + step));
  byId("viewer").addEventListener("keydown", (event) => {
    if (event.key === key && event.target !== chooser && !event.altKey && !event.metaKey) {
      event.preventDefault();
      show(slider.valueAsNumber + step);
    }
  });
}
slider.addEventListener("input", () => show(slider.valueAsNumber));
chooser.addEventListener("change", () => show(0));
byId("chart").addEventListener("click", (event) => {
  const box = byId("chart").getBoundingClientRect(), { left, right, width } = plotArea;
  const x = (width * (event.clientX - box.left)) / box.width;
  show(Math.round(((x - left) / (right - left)) * (current().frames.length - 1)));
});

chooser.append(...replays.map((replay) => new Option(replay.title)));
byId("viewer").tabIndex = -1;
byId("viewer").hidden = false;
show(0);
