package givens

import "testing"

// Only a problem with about a billion entries gets so far.
func TestAGatherForgetsWhenItsCountStartsAgain(t *testing.T) {
	g := gather{slot: make([]int32, 3), base: 1<<30 - 5}
	for round := range 4 {
		_, base := g.start(3)
		var at, used int32
		for k, col := range []int{round % 3, (round + 1) % 3, round % 3} {
			if at, used = place(&g.slot[col], base, used); int(at) != k%2 {
				t.Fatalf("round %d: entry %d is in cell %d", round, k, at)
			}
		}
	}
	if g.base > 100 {
		t.Errorf("the base is still %d", g.base)
	}
}
