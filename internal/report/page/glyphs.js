
// Draws pieces as in shogi: each with its character, the second player's turned round, and those in hand too.

/** @typedef {Record<string, {Character: string, Promoted: boolean}>} Glyphs */

/** @param {Glyphs} glyphs @param {string} symbol @param {number} side */
function inscribedPiece(glyphs, symbol, side) {
  const glyph = glyphs[symbol.toUpperCase()] ?? { Character: symbol, Promoted: false };
  const transform = `rotate(${180 * side})`;
  return [
    shape("polygon", { class: "piece", points: "0,-4.6 3.5,-3.3 4.3,4.4 -4.3,4.4 -3.5,-3.3", transform }),
    shape("text", { class: glyph.Promoted ? "glyph promoted" : "glyph", y: 0.4, transform }, glyph.Character),
  ];
}

/** @param {Glyphs} glyphs @param {string} held such as "R 2P" @param {number} side */
function drawHand(glyphs, held, side) {
  return [...held.matchAll(/(\d*)(\S+)/g)].map(([, count, symbol]) =>
    element("span", "held", shape("svg", { viewBox: "-5 -5 10 10" }, ...inscribedPiece(glyphs, symbol, side)), count));
}

afterEachStep((replay, ply) => {
  const board = /** @type {Board & {glyphs: Glyphs}} */ (replay.board);
  for (const letter of byId("board").querySelectorAll("g > .stone + text")) {
    const cell = /** @type {Element} */ (letter.parentElement);
    cell.querySelector(".stone")?.remove();
    letter.replaceWith(...inscribedPiece(board.glyphs, letter.textContent ?? "", sides.indexOf(cell.getAttribute("class") ?? "")));
  }
  sides.forEach((_, side) => {
    const held = replay.frames.slice(0, ply + 1).flatMap((frame) => frame.hands?.[side] ?? []).at(-1);
    byId(`side-${side}`).querySelector(".swatch")?.replaceWith(["▲ ", "△ "][side]);
    if (held) byId(`side-${side}`).querySelector("small")?.replaceChildren("In hand: ", ...drawHand(board.glyphs, held, side));
  });
});
