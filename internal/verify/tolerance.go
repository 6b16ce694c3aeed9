package verify

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// A Tolerance bounds residuals. A relative part that is zero takes its value from Direct.
type Tolerance struct {
	// Feasibility bounds the violation of a row, relative to the size of the rows.
	Feasibility float64
	// Optimality does so for stationarity, sign and complementarity.
	Optimality float64
	// Absolute is added to every limit.
	Absolute float64
}

// The presets admit what such solvers aim for at their default settings.
var (
	Direct        = Tolerance{1e-9, 1e-9, 0}
	InteriorPoint = Tolerance{1e-6, 1e-6, 1e-6}
	FirstOrder    = Tolerance{3e-3, 3e-3, 3e-3}
)

// stored is what a problem's own answer must meet.
var stored = Tolerance{2e-14, 2e-14, 0}

// Filled returns t with the relative parts that it leaves to Direct.
func (t Tolerance) Filled() Tolerance {
	return Tolerance{cmp.Or(t.Feasibility, Direct.Feasibility), cmp.Or(t.Optimality, Direct.Optimality), t.Absolute}
}

// Check refuses a tolerance under which all answers pass, or none.
func (t Tolerance) Check() error {
	for _, v := range [...]float64{t.Feasibility, t.Optimality} {
		if !(v > 0 && v < 1) {
			return fmt.Errorf("a tolerance is %v; want more than 0 and less than 1", v)
		}
	}
	if !(t.Absolute >= 0 && t.Absolute < 1) {
		return fmt.Errorf("the absolute tolerance is %v; want 0, or more and less than 1", t.Absolute)
	}
	return nil
}

// ErrGaveUp marks an answer that makes no claim, or none that can be confirmed.
var ErrGaveUp = errors.New("the solver gave up")

const (
	epsilon = 0x1p-52
	// rounding is the relative error that a stable method may leave in a sum.
	rounding = 256 * epsilon
	// tiny stands in for a limit that has underflowed.
	tiny = 1e-290
)

// root is the share of its own size that any one row or variable may be off by.
// It stops falling at Direct, past which it would only measure luck in rounding.
func root(tau float64) float64 { return math.Sqrt(max(tau, Direct.Optimality)) }
