package portable

import (
	"math"
	"slices"
	"testing"
)

func TestExpAndLogAreAccurate(t *testing.T) {
	rng := NewStream(1, 0)
	// Two ulp are ours, and one the standard library's.
	near := func(got, want float64) bool { return math.Abs(got-want) <= 3*0x1p-52*math.Abs(want) }
	for range 100000 {
		x := rng.Range(-700, 700) * math.Pow10(-rng.IntN(6))
		if y := math.Exp(x); !near(Exp(x), y) || !near(Log(y), math.Log(y)) {
			t.Fatalf("Exp(%v) = %v, want %v; Log of that is %v, want %v", x, Exp(x), y, Log(y), math.Log(y))
		}
	}
	if Exp(0) != 1 || Log(1) != 0 {
		t.Error("Exp(0) or Log(1) is not exact")
	}
}

func TestDotKeepsWhatCancels(t *testing.T) {
	if got := Dot([]float64{1e20, 1, -1e20}, []float64{1, 1, 1}); got != 1 {
		t.Errorf("got %v, want 1", got)
	}
}

func TestSplitIsFairAndKeepsOrder(t *testing.T) {
	rng, chosen := NewStream(2, 0), make([]int, 10)
	for range 10000 {
		picked, rest := Split(rng, Identity(10), 3)
		if len(picked) != 3 || len(rest) != 7 || !slices.IsSorted(picked) || !slices.IsSorted(rest) {
			t.Fatalf("got %v and %v", picked, rest)
		}
		for _, i := range picked {
			chosen[i]++
		}
	}
	if slices.Min(chosen) < 2800 || slices.Max(chosen) > 3200 {
		t.Errorf("the elements were picked %v times, want about 3000 each", chosen)
	}
}
