package qp

import "slices"

// A Status says what kind of answer a problem has, or a solver gives.
type Status string

// The zero Status means "not known" in a Problem and StatusOptimal in a Solution.
const (
	StatusOptimal    Status = "optimal"
	StatusLocal      Status = "local" // a local minimum of a nonconvex problem
	StatusInfeasible Status = "infeasible"
	StatusUnbounded  Status = "unbounded"
	StatusGaveUp     Status = "gave-up" // from a solver only: it makes no claim
)

// A Solution is an answer to a problem. What it holds depends on its Status:
//
//	optimal, local   X, and optionally the multipliers Mu and Lambda, and the Objective
//	infeasible       optionally Mu and Lambda with Cᵀμ + Aᵀλ = 0, λ ≥ 0, dᵀμ + bᵀλ > 0
//	unbounded        optionally a feasible X, and a Ray with Gr = 0, Cr = 0, Ar ≥ 0, qᵀr < 0;
//	                 if G is not convex, rᵀGr < 0 may take the place of Gr = 0 and qᵀr < 0
type Solution struct {
	Status        Status
	X, Mu, Lambda []float64
	Ray           []float64
	// Objective, unless nil, is the value that the solver reports with an optimum.
	// The checks then hold it against ½xᵀGx + qᵀx at X, with or without the problem's Constant.
	Objective *float64
	// Iterations, unless nil, is how many the solver took, from 0 up; see [Int]. Reports and baselines keep it.
	Iterations *int
}

func (s Solution) clone() Solution {
	s.X, s.Mu, s.Lambda, s.Ray = slices.Clone(s.X), slices.Clone(s.Mu), slices.Clone(s.Lambda), slices.Clone(s.Ray)
	if s.Objective != nil {
		value := *s.Objective
		s.Objective = &value
	}
	if s.Iterations != nil {
		s.Iterations = Int(*s.Iterations)
	}
	return s
}

// A Convention is a solver's choice of signs for the multipliers.
type Convention int

const (
	// ConventionHiGHS is this package's own, and that of HiGHS, Clp, qpOASES
	// and Goldfarb-Idnani: μ, λ.
	ConventionHiGHS Convention = iota
	// ConventionOSQP is that of OSQP and ProxQP: −μ, −λ.
	ConventionOSQP
	// ConventionCVXOPT is that of CVXOPT, Clarabel and MATLAB: −μ, λ.
	ConventionCVXOPT
)

// Convert returns a copy of s with its multipliers changed from convention c
// to this package's. The way back is the same.
func (c Convention) Convert(s Solution) Solution {
	s = s.clone()
	if c != ConventionHiGHS {
		negate(s.Mu)
	}
	if c == ConventionOSQP {
		negate(s.Lambda)
	}
	return s
}

// negate changes the signs in v, makes no −0, and returns v.
func negate(v []float64) []float64 {
	for i := range v {
		v[i] = 0 - v[i]
	}
	return v
}
