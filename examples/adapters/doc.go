// Package adapters holds the tests of the programs in this folder, which let
// qpfixture run drive Clp, HiGHS, CVXOPT and SCS. See docs/solver-results.md.
package adapters
