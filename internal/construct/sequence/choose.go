package sequence

import "cmp"

// chooseParts draws what a move is to change. With the vectors free, nearly any wish can be granted.
func (w *Walk) chooseParts(vectors bool) Parts {
	usual := [...]Parts{partQ, partQ, partQ, sides, sides, partB, partD, partG, partG, rows, partA, partC, partG | rows, partQ | sides, allParts, Parts(w.random.IntN(64))}
	parts, allowed := usual[w.random.IntN(len(usual))], w.Changes
	for absent, empty := range map[Parts]bool{partG: len(w.First.G.Data) == 0, partC | partD: w.Eq == 0, partA | partB: len(w.twin) == w.Eq} {
		if empty {
			allowed &^= absent
		}
	}
	if vectors {
		parts |= partQ | sides
	}
	return cmp.Or(parts&allowed, Parts(w.random.IntN(64))&allowed, allowed)
}

// amount draws the size of a slack or a multiplier, in its unit.
func (w *Walk) amount() float64 { return float64(float64(1+w.random.IntN(6)) / 4) }

// some says yes to all of so many elements, to half of them, or to one.
func (w *Walk) some(count int) func(k int) bool {
	switch one := w.random.IntN(max(1, count)); w.random.IntN(4) {
	case 0:
		return func(k int) bool { return k == one }
	case 1:
		return func(int) bool { return w.random.IntN(2) == 0 }
	}
	return func(int) bool { return true }
}

// toward goes a share of the way from v to a goal, on a grid of v's unit.
func toward(v, goal, share, unit float64) float64 {
	return v + snap(float64(share*(float64(goal)-v)), float64(share*unit/8))
}

// movable reports whether a row may enter and leave. Those that hold a nonconvex problem's minimum must stay.
func (w *Walk) movable(i int) bool {
	return i >= w.Eq && w.First.B.Ptr[i] < w.First.B.Ptr[i+1] && !(w.Nonconvex && w.First.Binding[i])
}

// among returns, in a random order, the movable rows that suit and are not far away.
func (w *Walk) among(suits func(i int) bool) (found []int) {
	for i := range w.twin {
		if w.movable(i) && suits(i) && w.home.slack(i) < 64*w.slackUnit(i) {
			k := w.random.IntN(len(found) + 1)
			found = append(found, i)
			found[k], found[len(found)-1] = i, found[k]
		}
	}
	return found
}

// pick returns one of them, or −1.
func (w *Walk) pick(suits func(i int) bool) int { return append(w.among(suits), -1)[0] }

func (w *Walk) active(i int) bool { return w.home.Binding[i] }
func (w *Walk) idle(i int) bool   { return !w.home.Binding[i] }

// nearIdle returns the nearest of a few idle rows, or −1.
func (w *Walk) nearIdle() int {
	found, best := w.among(w.idle), -1
	for _, i := range found[:min(len(found), 1+w.random.IntN(4))] {
		if best < 0 || w.home.slack(i)/w.width[i] < w.home.slack(best)/w.width[best] {
			best = i
		}
	}
	return best
}
