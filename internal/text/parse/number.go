// Package parse reads numbers, words and JSON as people and other languages
// write them.
package parse

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/qpkit/qpkit/internal/text/escape"
)

// Fortran writes 1.0D+00, and drops the letter from an exponent of three digits.
var fortran = regexp.MustCompile(`^([-+]?[0-9]*\.?[0-9]*)(?:[dD]([-+]?[0-9]+)|([-+][0-9]{3}))$`)

// Float reads 1000, 1e3, 1_000, 1.0D+03, NaN and Infinity. A number too large
// for a float64 is infinite.
func Float(s string) (float64, error) {
	v, err := strconv.ParseFloat(s, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		if strings.EqualFold(s, "-nan") { // as C prints it
			return math.NaN(), nil
		}
		v, err = strconv.ParseFloat(fortran.ReplaceAllString(s, "${1}e$2$3"), 64)
	}
	if errors.Is(err, strconv.ErrSyntax) {
		hint := ""
		if strings.Contains(s, ",") {
			hint = " (write a decimal point, and no comma)"
		}
		return 0, fmt.Errorf("%q is not a number%s", escape.Short(s, 40), hint)
	}
	return v, nil
}

var separators = strings.NewReplacer("-", "", "_", "", " ", "")

// Choose returns the known word that differs from word at most in letter case
// and in hyphens, underscores or spaces. The error names the nearest one.
func Choose[S ~string](what, word string, known []S) (S, error) {
	fold := func(s string) string { return separators.Replace(strings.ToLower(strings.TrimSpace(s))) }
	word = escape.Short(strings.TrimSpace(word), 60)
	var nearest S
	least := math.MaxInt
	names := make([]string, len(known))
	for i, k := range known {
		if d := levenshtein.ComputeDistance(fold(word), fold(string(k))); d < least {
			nearest, least = k, d
		}
		names[i] = string(k)
	}
	if least == 0 {
		return nearest, nil
	}
	return "", fmt.Errorf(`unknown %s "%s"; the nearest is "%s" (known: %s)`, what, word, nearest, strings.Join(names, ", "))
}

// Seed reads a whole number that may have more digits than a float64 holds.
func Seed(text string) (uint64, error) {
	text = strings.TrimSpace(text)
	if n, err := strconv.ParseUint(strings.ReplaceAll(text, "_", ""), 10, 64); err == nil {
		return n, nil
	}
	if x, err := Float(text); err == nil && x >= 0 && x <= 1<<53 && x == math.Trunc(x) {
		return uint64(x), nil
	}
	return 0, fmt.Errorf("want a whole number from 0 up, not %s", escape.Short(text, 40))
}
