package regress

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/verify"
)

// ParseTolerance reads the name of a preset, a number, or FEASIBILITY,OPTIMALITY[,ABSOLUTE].
func ParseTolerance(text string) (verify.Tolerance, error) {
	words := strings.Split(text, ",")
	if _, err := parse.Float(strings.TrimSpace(text)); err != nil && len(words) == 1 {
		var names []string
		for _, preset := range verify.Presets {
			names = append(names, preset.Name)
		}
		name, err := parse.Choose("tolerance", text, names)
		return verify.Presets[max(0, slices.Index(names, name))].Tolerance, err
	}
	if len(words) == 1 {
		words = append(words, text)
	}
	return parseParts(words)
}

func parseParts(words []string) (tol verify.Tolerance, err error) {
	parts := [...]*float64{&tol.Feasibility, &tol.Optimality, &tol.Absolute}
	if len(words) < 2 || len(words) > len(parts) {
		return tol, errors.New("want two numbers as the tolerance, for feasibility and for optimality, and at most a third for the absolute part")
	}
	for i, word := range words {
		if *parts[i], err = parse.Float(strings.TrimSpace(word)); err != nil {
			return tol, err
		}
	}
	return tol, tol.Check()
}

// FormatTolerance writes tol as ParseTolerance reads it.
func FormatTolerance(tol verify.Tolerance) string {
	text := fmt.Sprintf("%g,%g", tol.Feasibility, tol.Optimality)
	if tol.Absolute != 0 {
		text += fmt.Sprintf(",%g", tol.Absolute)
	}
	return text
}

// Implied returns the tolerance that a stored file means if it states only the
// relative parts of tol: the preset that has them, or else no absolute part.
func Implied(tol verify.Tolerance) verify.Tolerance {
	for _, preset := range verify.Presets {
		if preset.Feasibility == tol.Feasibility && preset.Optimality == tol.Optimality {
			return preset.Tolerance
		}
	}
	tol.Absolute = 0
	return tol
}

// ChooseTolerance fills in the zero relative parts of given. They come from b, so
// that a Go test and the command judge alike, or from usual if b is nil. The
// absolute part comes along only if nothing at all is given.
func ChooseTolerance(given verify.Tolerance, b *Baseline, usual verify.Tolerance) verify.Tolerance {
	if b != nil {
		usual = b.Tolerance
	}
	if given == (verify.Tolerance{}) {
		return usual
	}
	given.Feasibility, given.Optimality = cmp.Or(given.Feasibility, usual.Feasibility), cmp.Or(given.Optimality, usual.Optimality)
	return given
}
