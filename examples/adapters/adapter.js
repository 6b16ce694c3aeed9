// What the JavaScript adapters share: the command line, and the two ways to be called.

import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { createInterface } from "node:readline";

/**
 * @typedef {{indptr: number[], indices: number[], data: number[]}} Matrix
 * @typedef {{n: number, eq: number, ineq: number, G: Matrix, q: number[],
 *   C: Matrix, d: number[], A: Matrix, b: number[], step?: number, changed?: string[]}} Problem
 */

/**
 * @typedef {object} Answer
 * @property {"optimal" | "infeasible" | "unbounded" | "gave-up"} status
 * @property {number[]} [x]
 * @property {number[]} [mu]
 * @property {number[]} [lambda]
 * @property {number[]} [row_duals]
 * @property {number[]} [column_duals]
 * @property {number[]} [ray]
 * @property {number} [objective]
 * @property {number} [iterations]
 * @property {string} [message]
 * @property {number} [seconds]
 */

/**
 * Returns the entries [i, j, value] of a matrix, with its rows numbered from first.
 * @param {Matrix} m
 */
export function entries({ indptr, indices, data }, first = 0) {
  let i = 0;
  return data.map((value, k) => {
    while (indptr[i + 1] <= k) {
      i++;
    }
    return [first + i, indices[k], value];
  });
}

/**
 * Stores entries, which must be ordered by row, in n compressed columns.
 * @param {number} n
 * @param {number[][]} list
 */
export function byColumns(n, list) {
  const sorted = [...list].sort((u, v) => u[1] - v[1]);
  const starts = Array.from({ length: n + 1 }, () => 0);
  for (const [, j] of sorted) {
    starts[j + 1]++;
  }
  for (let j = 0; j < n; j++) {
    starts[j + 1] += starts[j];
  }
  return { starts, indices: sorted.map((e) => e[0]), values: sorted.map((e) => e[2]) };
}

/**
 * Returns the result of a call and the processor time that it took, in seconds.
 * @template T
 * @param {() => T} call
 * @returns {[T, number]}
 */
export function timed(call) {
  const start = process.cpuUsage();
  const result = call();
  const { user, system } = process.cpuUsage(start);
  return [result, (user + system) / 1e6];
}

/**
 * Keeps NaN and the infinities apart, which JSON.stringify would all write as null.
 * @param {string} _
 * @param {unknown} value
 */
const spellOut = (_, value) => (typeof value === "number" && !Number.isFinite(value) ? String(value) : value);

/**
 * Answers the problem file on the command line or, with none, each line of standard input.
 * @param {string} name
 * @param {string} usage
 * @param {(text: string, options: string[][]) => Answer} solve
 */
export async function main(name, usage, solve) {
  const words = process.argv.slice(2);
  const isOption = (/** @type {string} */ word) => /^\w+=/.test(word);
  const files = words.every(isOption) ? [] : words.splice(0, 2);
  if (files.length === 1 || !words.every(isOption)) {
    process.stderr.write(usage);
    process.exit(2);
  }
  const options = words.map((word) => word.split(/=(.*)/s));
  const answer = (/** @type {string} */ text) => JSON.stringify(solve(text, options), spellOut);
  try {
    if (files.length > 0) {
      writeFileSync(files[1], answer(readFileSync(files[0], "utf8")));
      return;
    }
    for await (const line of createInterface({ input: process.stdin })) {
      process.stdout.write(`${answer(line)}\n`);
    }
  } catch (error) {
    // Left uncaught, it would print the whole of the minified module.
    process.stderr.write(`${name}: ${error}\n`);
    process.exit(1);
  }
}
