// Solves JSON problems with SCS and writes qpfixture answers.

import { createRequire } from "node:module";
import { byColumns, entries, main, timed } from "./adapter.js";

const usage = `usage: node scs.js [PROBLEM.json ANSWER.json] [OPTION=VALUE...]

Without files it reads a problem a line, and writes an answer a line.
Along a sequence it starts from the last optimum.
The options are those of scs-solver, such as epsAbs=1e-9.
`;

// The package has no types, and an import would have tsc check its minified source.
const scs = await createRequire(import.meta.url)("scs-solver")();
const settings = new scs.ScsSettings();

/**
 * SCS finds certificates, but this package returns x and y only with an optimum.
 * @param {{statusVal: number, x: number[], y: number[], info: {status: string, pobj: number}}} result
 * @param {import("./adapter.js").Problem} p
 * @returns {import("./adapter.js").Answer}
 */
function translate({ statusVal, x, y, info }, { eq, ineq }) {
  switch (statusVal) {
    case 1:
      return { status: "optimal", x, mu: y.slice(0, eq), lambda: y.slice(eq, eq + ineq), objective: info.pobj };
    case -1:
      return { status: "unbounded" };
    case -2:
      return { status: "infeasible" };
    default:
      return { status: "gave-up", message: info.status };
  }
}

/** @type {object | undefined} */
let lastOptimum;

await main("scs.js", usage, (text, options) => {
  scs.setDefaultSettings(settings);
  settings.verbose = 0;
  for (const [name, value] of options) {
    if (typeof settings[name] !== "number" || value === "" || Number.isNaN(Number(value))) {
      throw new Error(`bad option ${name}=${value}`);
    }
    settings[name] = Number(value);
  }
  /** @type {import("./adapter.js").Problem} */
  const p = JSON.parse(text);
  // SCS takes −Bx + s = −(d, b) with s in a cone, and its y is then (μ, λ).
  const rows = [...entries(p.C), ...entries(p.A, p.eq)].map(([i, j, v]) => [i, j, -v]);
  const sides = [...p.d, ...p.b].map((v) => -v);
  // It refuses a matrix that stores nothing, so such a one gets a stored zero,
  // and a problem without rows gets the row 0 ≥ 0. Neither changes the answer.
  const b = sides.length > 0 ? sides : [0];
  const A = byColumns(p.n, rows.length > 0 ? rows : [[0, 0, 0]]);
  const P = byColumns(p.n, entries(p.G).filter(([i, j]) => i <= j));
  const data = {
    m: b.length, n: p.n, b, c: p.q, A_x: A.values, A_i: A.indices, A_p: A.starts,
    ...(P.values.length > 0 && { P_x: P.values, P_i: P.indices, P_p: P.starts }),
  };
  const warm = p.step && lastOptimum ? [lastOptimum] : [];
  settings.warmStart = warm.length;
  const [result, seconds] = timed(() => scs.solve(data, { z: p.eq, l: b.length - p.eq }, settings, ...warm));
  lastOptimum = result.statusVal === 1 ? result : warm[0];
  return { ...translate(result, p), seconds };
});
