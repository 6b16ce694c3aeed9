// Solves JSON problems with quadprog, the dual method of Goldfarb and Idnani, and writes qpfixture answers.

import { createRequire } from "node:module";
import { entries, main } from "./adapter.js";

const usage = `usage: node quadprog.js [PROBLEM.json ANSWER.json]

Without files it reads a problem a line, and writes an answer a line.
`;

// The package has no types, and an import would have tsc check its source.
const { solveQP } = createRequire(import.meta.url)("quadprog");

/**
 * Returns the transpose as a dense matrix whose indices start at 1, as quadprog's do.
 * @param {number} n
 * @param {number} rows
 * @param {number[][]} list
 */
function transposed(n, rows, list) {
  const dense = Array.from({ length: n + 1 }, () => Array(rows + 1).fill(0));
  for (const [i, j, value] of list) {
    dense[j + 1][i + 1] = value;
  }
  return dense;
}

await main("quadprog.js", usage, (text, options) => {
  if (options.length > 0) {
    throw new Error(`bad option ${options[0][0]}: quadprog has none`);
  }
  /** @type {import("./adapter.js").Problem} */
  const { n, eq, ineq, G, q, C, d, A, b } = JSON.parse(text);
  const rows = transposed(n, eq + ineq, [...entries(C), ...entries(A, eq)]);
  const result = solveQP(transposed(n, n, entries(G)), [0, ...q.map((v) => -v)], rows, [0, ...d, ...b], eq);
  if (result.message.startsWith("constraints are inconsistent")) {
    return { status: "infeasible" };
  }
  if (result.message !== "") {
    return { status: "gave-up", message: result.message };
  }
  // It reports |μ|, so with equalities x goes alone, and qpkit fits the multipliers.
  const lambda = eq === 0 ? result.Lagrangian.slice(1) : [];
  return { status: "optimal", x: result.solution.slice(1), lambda, objective: result.value[1], iterations: result.iterations[1] };
});
