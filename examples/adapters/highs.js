// Solves QPS or JSON problems with HiGHS and writes qpfixture answers.

import process from "node:process";
import loadHighs from "highs";
import { byColumns, entries, main, timed } from "./adapter.js";

const usage = `usage: node highs.js [PROBLEM.qps ANSWER.json] [OPTION=VALUE...]

Without files it reads a JSON problem a line, and writes an answer a line.
Along a sequence it changes one model in place.
The options are those of HiGHS, such as qp_regularization_value=0.
`;

/** @typedef {import("./adapter.js").Answer} Answer */

/**
 * Completes a dual ray y to a Farkas certificate, Fᵀy + z = 0.
 * @param {import("highs").Model} model
 * @returns {Partial<Answer>}
 */
function farkas(model) {
  const y = model.getDualRay()?.values;
  if (!y) {
    return {};
  }
  const { numCols, starts, indices, values } = model.getModel("csc").matrix;
  const z = Array.from({ length: numCols }, () => 0);
  for (let j = 0; j < numCols; j++) {
    for (let k = starts[j]; k < starts[j + 1]; k++) {
      z[j] -= values[k] * y[indices[k]];
    }
  }
  return { row_duals: [...y], column_duals: z };
}

/**
 * @param {import("highs").Highs} highs
 * @param {import("highs").Model} model
 * @returns {Answer}
 */
function translate(highs, model) {
  const codes = highs.constants.modelStatus;
  const code = model.getModelStatus();
  switch (code) {
    case codes.optimal: {
      const s = model.getSolution();
      const duals = { row_duals: [...s.rowDual], column_duals: [...s.colDual] };
      return { status: "optimal", x: [...s.colValue], ...duals, objective: model.getObjectiveValue() };
    }
    case codes.infeasible:
      return { status: "infeasible", ...farkas(model) };
    case codes.unbounded: {
      // HiGHS finds the ray from the linear part alone, so it need not have Gr = 0.
      const ray = model.getModel().hessian ? undefined : model.getPrimalRay();
      return { status: "unbounded", ray: ray && [...ray.values] };
    }
    default:
      return { status: "gave-up", message: Object.entries(codes).find(([, value]) => value === code)?.[0] };
  }
}

/**
 * States a JSON problem with free variables, and a row for each row of C and A.
 * @param {import("./adapter.js").Problem} p
 * @returns {import("highs").ModelData}
 */
function modelData({ n, eq, ineq, G, q, C, d, A, b }) {
  const size = { numCols: n, numRows: eq + ineq };
  const lower = entries(G).filter(([i, j]) => i >= j);
  return {
    ...size,
    colCost: q,
    colLower: q.map(() => -Infinity),
    colUpper: q.map(() => Infinity),
    rowLower: [...d, ...b],
    rowUpper: [...d, ...b.map(() => Infinity)],
    matrix: { format: "csc", ...size, ...byColumns(n, [...entries(C), ...entries(A, eq)]) },
    hessian: lower.length > 0 ? { format: "triangular", dimension: n, ...byColumns(n, lower) } : undefined,
  };
}

/**
 * Changes the model in place, so that HiGHS keeps what it can of the last solve.
 * @param {import("highs").Model} model
 * @param {import("./adapter.js").Problem} p
 */
function update(model, p) {
  // A change drops the solution, which the QP solver needs for its hot start.
  const hot = model.options.get("qp_allow_hot_start") && model.getModelStatus() === highs.constants.modelStatus.optimal;
  const last = hot ? { solution: model.getSolution(), basis: model.getBasis() } : undefined;
  const { colCost, rowLower, rowUpper, hessian } = modelData(p);
  const first = (/** @type {number} */ count) => /** @type {const} */ ({ kind: "range", from: 0, to: count - 1 });
  for (const part of p.changed ?? []) {
    if (part === "G" && hessian) {
      model.passHessian(hessian);
    } else if (part === "q") {
      model.changeColsCost(first(p.n), colCost);
    } else if (part === "d" || part === "b") {
      model.changeRowsBounds(first(p.eq + p.ineq), rowLower, rowUpper);
    } else {
      for (const [i, j, value] of part === "C" ? entries(p.C) : entries(p.A, p.eq)) {
        model.changeCoefficient(i, j, value);
      }
    }
  }
  if (last) {
    model.setSolution({ colValue: last.solution.colValue, rowDual: last.solution.rowDual });
    model.setBasis(last.basis);
  }
}

/** @type {string[]} */
const reasons = [];
const highs = await loadHighs({
  print(line) {
    process.stdout.write(`${line}\n`);
    const reason = /^(?:ERROR|QP solver model status):\s*(.*)/.exec(line);
    if (reason) {
      reasons.push(reason[1]);
    }
  },
});

/** @param {string[][]} options */
function newModel(options) {
  const model = highs.createModel();
  for (const [name, value] of options) {
    try {
      model.options.set(name, typeof model.options.get(name) === "string" ? value : JSON.parse(value));
    } catch (cause) {
      throw new Error(`bad option ${name}=${value}: ${reasons[0] ?? cause}`, { cause });
    }
  }
  return model;
}

/** @type {import("highs").Model | undefined} */
let kept;

await main("highs.js", usage, (text, options) => {
  reasons.length = 0;
  const p = text.startsWith("{") ? JSON.parse(text) : undefined;
  if (kept && p?.step > 0) {
    update(kept, p);
  } else {
    kept?.dispose();
    kept = newModel(options);
    if (p) {
      kept.passModel(modelData(p));
    } else {
      kept.readModel({ format: "mps", data: text });
    }
  }
  const model = kept;
  // The raw call reports a failed solve in the model's status, where run would throw.
  const [, seconds] = timed(() => model.raw.run());
  const { row_duals, column_duals, ...answer } = translate(highs, model);
  const duals = p ? { mu: row_duals?.slice(0, p.eq), lambda: row_duals?.slice(p.eq) } : { row_duals, column_duals };
  return { ...answer, ...duals, message: reasons[0] ?? answer.message, seconds };
});
