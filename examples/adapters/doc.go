// Package adapters holds the tests of the programs in this folder, which let
// qpfixture drive Clp, HiGHS, CVXOPT, SCS, quadprog and a small solver in C.
// See docs/programs.md.
package adapters
