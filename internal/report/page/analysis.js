
// Adds the comment on each move, and each side's worst moves. analysis.go defines the data.

/**
 * @typedef {{ply: number, move: string, best: string, winRateLoss: string, loss: string}} Mistake
 * @typedef {Replay & {unit: string, comments: string[], worst: (Mistake[] | null)[]}} AnalysedGame
 */

/** A long move may wrap after its commas. @param {string} move */
const wrappable = (move) => move.split(/(?<=,)/).flatMap((part) => [part, element("wbr", "")]);

/** @param {Mistake} mistake */
function mistakeRow(mistake) {
  const jump = element("button", "", `${mistake.ply}. `, ...wrappable(mistake.move));
  jump.addEventListener("click", () => show(mistake.ply));
  return element("tr", "", element("td", "", jump), element("td", "", ...wrappable(mistake.best)),
    element("td", "number", mistake.winRateLoss), element("td", "number", mistake.loss));
}

/** @param {AnalysedGame} game */
function listWorstMoves(game) {
  byId("worst").replaceChildren(...game.worst.flatMap((mistakes, side) => [
    element("h3", "", `The worst moves of ${game.players[side]}`),
    mistakes
      ? element("table", "",
        element("tr", "", element("th", "", "move"), element("th", "", "best"), element("th", "number", "win rate lost"), element("th", "number", `${game.unit} lost`)),
        ...mistakes.map(mistakeRow))
      : element("p", "note", "The search found no better move."),
  ]));
}

/** @param {AnalysedGame} game */
function markWorstMoves(game) {
  const points = byId("chart").querySelector("polyline")?.points;
  for (const { ply } of game.worst.flatMap((mistakes) => mistakes ?? [])) {
    const point = points?.getItem(ply);
    if (point) byId("chart").append(shape("circle", { class: "mistake", cx: point.x, cy: point.y, r: 3 }));
  }
}

/** The list stays while its game does, so that a button in it keeps the focus. @type {Replay | null} */
let listed = null;

afterEachStep((replay, ply) => {
  const game = /** @type {AnalysedGame} */ (replay);
  byId("comment").textContent = ply > 0 ? game.comments[ply - 1] : "";
  markWorstMoves(game);
  if (listed !== game) listWorstMoves(game);
  listed = game;
});
