package verify

import (
	"cmp"
	"fmt"
	"math"

	"github.com/qpkit/qpkit/internal/linalg"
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

// A Preset is a Tolerance with its name on the command line.
type Preset struct {
	Name string
	Tolerance
}

// Presets lists them from the tightest to the loosest.
var Presets = []Preset{{"direct", Direct}, {"interior-point", InteriorPoint}, {"first-order", FirstOrder}}

// stored is the τ of a problem's own answer. It was rounded once, as were the data, so it is good to about ten ε.
const stored = 2e-15

// Filled returns t with the relative parts that it leaves to Direct.
func (t Tolerance) Filled() Tolerance {
	return Tolerance{cmp.Or(t.Feasibility, Direct.Feasibility), cmp.Or(t.Optimality, Direct.Optimality), t.Absolute}
}

// Wide returns the tolerance that more than a near miss breaks: ten times t, and at least 1%.
func (t Tolerance) Wide() Tolerance {
	wide := func(tau float64) float64 { return min(max(10*tau, 0.01), 0.5) }
	return Tolerance{wide(t.Feasibility), wide(t.Optimality), min(10*t.Absolute, 0.5)}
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

// rounding is the relative error that a stable method may leave in a sum. With a few
// dozen terms and some growth in a factor, that is a few hundred ε.
const rounding = 256 * linalg.Epsilon

// leastRooted is the τ below which √τ would only measure luck in rounding.
const leastRooted = 1e-9

// root is √τ, the share by which a thing may be off where τ would be too much to ask.
func root(tau float64) float64 { return math.Sqrt(max(tau, leastRooted)) }
