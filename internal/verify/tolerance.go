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

// stored is what a problem's own answer must meet.
var stored = Tolerance{2e-15, 2e-15, 0}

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

// rounding is the relative error that a stable method may leave in a sum. With a few
// dozen terms and some growth in a factor, that is a few hundred ε.
const rounding = 256 * linalg.Epsilon

// root is √τ, the share by which a thing may be off where τ would be too much to ask.
// It stops falling at Direct, past which it would only measure luck in rounding.
func root(tau float64) float64 { return math.Sqrt(max(tau, Direct.Optimality)) }
