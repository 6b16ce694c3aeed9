// Package limit holds the limits that turn an absurd request into an error
// instead of an allocation. An environment variable changes each.
package limit

import (
	"fmt"
	"math"
	"os"
	"strconv"
)

// A Limit is an upper bound on a count.
type Limit struct {
	env               string
	standard, ceiling float64
}

// The ceilings follow from 32-bit indices.
var (
	// Size bounds the variables, and the rows, of one problem.
	Size = Limit{"QPKIT_MAX_SIZE", 2e7, 1e9}
	// Nonzeros bounds the entries of one matrix.
	Nonzeros = Limit{"QPKIT_MAX_NONZEROS", 2e8, 2e9}
	// Held bounds the bytes of text that stay in memory: a JSON file, or the names of one problem.
	Held = Limit{"QPKIT_MAX_HELD", 5e8, 1e11}
	// Text bounds the bytes of a file that is imported, once it is unpacked.
	Text = Limit{"QPKIT_MAX_TEXT", 1e10, 1e13}
	// Results bounds the bytes of a baseline or a saved report.
	Results = Limit{"QPKIT_MAX_RESULTS", 2e8, 1e11}
	// Steps bounds the problems of one sequence.
	Steps = Limit{"QPKIT_MAX_STEPS", 1e5, 1e8}
	// Sweep bounds the problems of one manifest.
	Sweep = Limit{"QPKIT_MAX_SWEEP", 1e5, 1e9}
)

// Most returns the limit, for a loop that cannot call Check each time. It is
// negative if the variable is no number, so that Check is called and says so.
func (l Limit) Most() float64 {
	text := os.Getenv(l.env)
	if text == "" {
		return l.standard
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(v) || v < 1 {
		return -1
	}
	return min(v, l.ceiling)
}

// Check returns an error, worded to follow "want", if count is past the limit.
func (l Limit) Check(count float64) error {
	most := l.Most()
	if most < 0 {
		return fmt.Errorf("a positive number in %s, not %q", l.env, os.Getenv(l.env))
	}
	if count > most {
		return fmt.Errorf("at most %.0f (the limit %s, which can be raised to %.0f)", most, l.env, l.ceiling)
	}
	return nil
}
