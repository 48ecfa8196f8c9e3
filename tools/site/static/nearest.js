// Where the controls go when the reader asks for settings that were not drawn.

const A_CHANGE = 1; // moving one control far is better than moving two a little
const A_NEW_SEED = 0.1; // the seed matters least

// Of the `drawn` positions, the nearest to `to` that has the control `held` where it was put.
// A control that the page answers alone is null in `drawn`, and stays where it is.
export function nearest(to, held, drawn, controls) {
  const cost = (position, k) => {
    if (position === null || position === to[k]) return 0;
    if (k === held) return Infinity;
    const { kind, size } = controls[k];
    if (kind === "seed") return A_NEW_SEED;
    return A_CHANGE + (kind === "choice" ? 1 : Math.abs(position - to[k]) / (size - 1));
  };
  let [best, least] = [undefined, Infinity];
  for (const at of drawn) {
    const distance = at.reduce((sum, position, k) => sum + cost(position, k), 0);
    if (distance < least) [best, least] = [at, distance];
  }
  return best.map((position, k) => position ?? to[k]);
}
