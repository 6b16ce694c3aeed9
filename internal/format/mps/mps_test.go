package mps

// The dialects are tested in package foreign, with the encodings and the compression.

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func checkDecimal(t *testing.T, word string) (read bool) {
	got, read := decimal([]byte(word))
	if want, err := strconv.ParseFloat(word, 64); read && (err != nil || math.Float64bits(got) != math.Float64bits(want)) {
		t.Errorf("%q is read as %v, want %v, %v", word, got, want, err)
	}
	return read
}

func TestDecimalRoundsAsStrconvDoes(t *testing.T) {
	// Halfway between two floats, and just beside it.
	for _, word := range []string{"9007199254740993", "9007199254740993.0", "9007199254740993.001", "4503599627370497.5", "4503599627370496.5", "-0", "-.5", "5.", "9999999999999999999"} {
		if !checkDecimal(t, word) {
			t.Errorf("%q is not read", word)
		}
	}
	random, read := rand.New(rand.NewPCG(1, 1)), 0
	for range 100_000 {
		digits := strings.Repeat("0", random.IntN(12)) + fmt.Sprint(random.Uint64()>>random.IntN(64))
		if at := random.IntN(len(digits) + 1); checkDecimal(t, digits[:at]+"."+digits[at:]) {
			read++
		}
	}
	if read < 90_000 {
		t.Errorf("only %d are read", read)
	}
}

func FuzzDecimal(f *testing.F) {
	for _, word := range []string{"-", ".", "-.", "1.2.3", "18446744073709551617", "0.1"} {
		f.Add(word)
	}
	f.Fuzz(func(t *testing.T, word string) {
		if word != "" {
			checkDecimal(t, word)
		}
	})
}

// It takes many batches, and tables too large for the cache.
func TestALongFile(t *testing.T) {
	const n = 20_000
	name := func(k int) string { return strings.Repeat("n", k%9) + fmt.Sprint(k) }
	var rows, columns strings.Builder
	for k := range n {
		fmt.Fprintf(&rows, " E %s\n", name(k))
		fmt.Fprintf(&columns, " %s %s %d\n", name(k), name(k*7%n), k+1)
	}
	text := "ROWS\n" + rows.String() + "COLUMNS\n" + columns.String()
	p, err := Read(strings.NewReader(text + "ENDATA\n"))
	if err != nil {
		t.Fatal(err)
	}
	for k := range n {
		if got := p.C.At(k*7%n, k); got != float64(k+1) || p.Source.Variables[k] != name(k) {
			t.Fatalf("column %d is named %s and has %v", k, p.Source.Variables[k], got)
		}
	}
	if _, err := Read(strings.NewReader(text + " x y 1\n" + text)); !strings.HasPrefix(fmt.Sprint(err), fmt.Sprint("line ", 2*n+3, ":")) {
		t.Error(err)
	}
}
