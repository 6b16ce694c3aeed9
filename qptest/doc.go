// Package qptest tests solvers of quadratic programs against problems whose
// answer is known. Package qp states the form and the signs.
//
// Write a [Solver] that adapts yours, say what it supports in a [Class], and
// call [Run]. That tries a built-in corpus and random problems, and reports each
// distinct fault once, reduced to a few variables. [Fuzz] makes a fuzz target of
// the same Solver, and [Regress] compares it with its earlier self. [Program]
// makes a Solver of a program in any language. [RunSequences] tests warm starts and
// updates of the data. With a Baseline or an old build in its [Options], Run fails only on new faults.
//
// The parts serve a test of your own as well:
//
//   - [Problems], [ExactProblems], [Specs] and [Sequences] are generators for pgregory.net/rapid.
//   - [CheckSolution], [CheckKKT] and [CheckSpectra] return an error that lists
//     every violation, and [Measure] returns the residuals.
//   - [Equate] and [EquateApprox] are options for go-cmp.
//
// Import it from tests only: it links package testing, and rapid registers flags.
package qptest
