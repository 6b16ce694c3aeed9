// Runs mechanical mutants of npm's quadprog for mutants_test.go.
//
// It first writes the list of mutants. Then it answers each request {mutant, file, from} with the first
// problem of that file, from that line on, on which the mutant's answer is not the original's. Mutant −1
// is the original, for which that is every problem.

import { readFileSync } from "node:fs";
import process from "node:process";
import { createInterface } from "node:readline";
import { URL } from "node:url";
import { entries } from "../adapter.js";

const folder = new URL("../node_modules/quadprog/lib/", import.meta.url);
const read = (/** @type {string} */ name) => readFileSync(new URL(`${name}.js`, folder), "utf8");
const bare = (/** @type {string} */ text) => text.replace(/^.*(require\(|exports|"use strict").*$/gm, "").replace(/\/\/.*/g, "");
const fixed = bare(read("vsmall").replace("module.exports", "const vsmall")) + bare(read("quadprog"));
const source = ["dpofa", "dpori", "dposl", "qpgen2"].map((name) => bare(read(name))).join("");

/** @type {[RegExp, string][]} */
const operators = [
  [/ \+ /g, " - "], [/ - /g, " + "], [/ \* /g, " / "], [/ \/ /g, " * "], [/ \+= /g, " -= "], [/ -= /g, " += "], [/ [*/]= /g, " = "],
  [/ < /g, " <= "], [/ <= /g, " < "], [/ > /g, " >= "], [/ >= /g, " > "], [/ === /g, " !== "], [/ !== /g, " === "],
  [/\b0\b/g, "1"], [/\b1\b/g, "2"], [/\btrue\b/g, "false"], [/\bfalse\b/g, "true"], [/\bcontinue\b/g, "break"],
  [/Math\.abs/g, ""], [/Math\.max/g, "Math.min"], [/Math\.min/g, "Math.max"], [/(?<== )-/g, ""], [/!(?=\w)/g, ""],
  [/(?<=^ +)[\w[\] +-]+ [-+*/]?= [^\n]*;$/gm, ";"],
];

const mutants = operators.flatMap(([pattern, text]) =>
  [...source.matchAll(pattern)].map(({ 0: found, index }) => {
    const [start, end] = [source.lastIndexOf("\n", index) + 1, source.indexOf("\n", index)];
    const line = source.slice(start, index) + text + source.slice(index + found.length, end);
    return { name: `${source.slice(start, end).trim()}  →  ${line.trim()}`, text: source.slice(0, start) + line + source.slice(end) };
  }),
);

/**
 * Returns a function that solves a problem, and throws if its loops go on for too long. The clock is for
 * a mutant that writes at wild indices, which makes each pass slower than the last.
 * @param {string} text
 */
function compile(text) {
  const guarded = text.replace(/((?:for|while) \(.*\) \{)/g, "$1 if (--fuel < 0 || ((fuel & 16383) === 0 && Date.now() > end)) throw new Error('hangs');");
  const start = "(most, ...data) => { [fuel, end] = [most, Date.now() + 2000]; return solveQP(...data); }";
  return new Function(`"use strict"; let fuel, end; ${fixed}${guarded}; return ${start};`)();
}

/** @typedef {{G: number[][], q: number[], B: number[][], sides: number[], eq: number, original?: Outcome}} Case */
/** @typedef {{status: string, x?: number[], lambda?: number[], objective?: number, drops?: number}} Outcome */

/** @param {string} line */
function parse(line) {
  /** @type {import("../adapter.js").Problem} */
  const { n, eq, ineq, G, q, C, d, A, b } = JSON.parse(line);
  const dense = (/** @type {number} */ rows, /** @type {number[][]} */ list) => {
    const m = Array.from({ length: n + 1 }, () => Array(rows + 1).fill(0));
    list.forEach(([i, j, value]) => (m[j + 1][i + 1] = value));
    return m;
  };
  return { G: dense(n, entries(G)), q: [0, ...q.map((v) => -v)], B: dense(eq + ineq, [...entries(C), ...entries(A, eq)]), sides: [0, ...d, ...b], eq };
}

/**
 * @param {Function} solve
 * @param {Case} c
 * @returns {Outcome}
 */
function attempt(solve, { G, q, B, sides, eq }) {
  const copy = (/** @type {number[][]} */ m) => m.map((row) => row.slice());
  try {
    const r = solve(1000 * q.length ** 2 * (q.length + sides.length), copy(G), q.slice(), copy(B), sides.slice(), eq);
    if (r.message !== "") {
      return { status: r.message.startsWith("constraints") ? "infeasible" : "gave-up" };
    }
    const [x, lambda] = [r.solution.slice(1, q.length), eq === 0 ? r.Lagrangian.slice(1, sides.length) : []];
    const finite = [...x, ...lambda, r.value[1]].every(Number.isFinite);
    return finite ? { status: "optimal", x, lambda, objective: r.value[1], drops: r.iterations[2] } : { status: "gave-up" };
  } catch {
    return { status: "gave-up" };
  }
}

/**
 * @param {Outcome} a
 * @param {Outcome} b
 */
function alike(a, b) {
  const near = (/** @type {number[]} */ u = [], /** @type {number[]} */ v = []) => {
    const size = Math.max(...v.map(Math.abs));
    return u.every((value, k) => Math.abs(value - v[k]) <= 1e-11 * size);
  };
  return a.status === b.status && near(a.x, b.x) && near(a.lambda, b.lambda) && near([a.objective ?? 0], [b.objective ?? 0]);
}

const original = compile(source);
/** @type {Map<string, Case[]>} */
const files = new Map();
let current = { mutant: -1, solve: original };

process.stdout.write(`${JSON.stringify(mutants.map((m) => m.name))}\n`);
for await (const line of createInterface({ input: process.stdin })) {
  const { mutant, file, from } = JSON.parse(line);
  const cases = files.get(file) ?? readFileSync(file, "utf8").trim().split("\n").map(parse);
  files.set(file, cases);
  if (mutant !== current.mutant) {
    current = { mutant, solve: mutant < 0 ? original : compile(mutants[mutant].text) };
  }
  let reply = { index: -1 };
  for (let index = from; index < cases.length && reply.index < 0; index++) {
    /** @type {Case} */
    const c = cases[index];
    const outcome = attempt(current.solve, c);
    if (mutant < 0 || !alike(outcome, (c.original ??= attempt(original, c)))) {
      reply = { index, ...outcome };
    }
  }
  process.stdout.write(`${JSON.stringify(reply)}\n`);
}
