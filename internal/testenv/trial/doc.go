// Package trial holds tests that try qpkit's verdicts on solvers of other
// designs: CVXOPT, HiGHS, SCS, OSQP, Clarabel, DAQP, ProxQP, an ADMM of our
// own, and CGAL's exact solver. A check must not blame an answer that is as
// good as its solver promises.
//
// To look further than a plain go test does:
//
//	go test ./internal/testenv/trial -v -run RealSolvers -draws 20000 -first 1000
//	go test ./internal/testenv/trial -v -run Warm -sequences 10000
//	go test ./internal/testenv/trial -v -run Grades -graded 450
//	go test ./internal/testenv/trial -v -run Exact -rapid.seed 2 -rapid.checks 1000
package trial
