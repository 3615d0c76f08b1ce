
// Lets an add-on draw over viewer.js, which comes first in the same script.

/** @param {(replay: Replay, ply: number) => void} draw is called now, and after each step before the page is painted */
function afterEachStep(draw) {
  const drawNow = () => draw(current(), slider.valueAsNumber);
  // The viewer rewrites the status at every step.
  new MutationObserver(drawNow).observe(byId("status"), { childList: true });
  drawNow();
}
