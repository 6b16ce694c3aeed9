package spectrum

import (
	"math"

	"github.com/qpkit/qpkit/internal/construct/portable"
)

// DefaultCond is the condition number of a matrix of which nothing is asked.
const DefaultCond = 10

// MaxCond is the largest condition number: past it, rounding hides the rank.
const MaxCond = 1e15

// Complete fills in what the request leaves out so that the whole fits, if
// possible with easyPairs pairs and at worst with maxPairs. When nothing fits
// it returns its first choice and false.
func (r Request) Complete(easyPairs, maxPairs int) (Request, bool) {
	if r.Positives() == 0 {
		return r, true
	}
	var first Request
	var outers, inners [9]Range
	for pass, pairs := range [...]int{easyPairs, maxPairs, maxPairs} {
		for _, outer := range r.outerChoices(outers[:0]) {
			try := r
			try.Outer = outer
			if r.Count == 0 {
				return try, true
			}
			fixed := try.fixedOuter()
			for _, inner := range try.innerChoices(inners[:0], fixed, min(maxPairs, r.Count, r.Partners)) {
				try.Inner = inner
				if try.fits(fixed, pairs, pass < 2) {
					return try, true
				}
				if first.Count == 0 {
					first = try
				}
			}
		}
	}
	return first, false
}

// outerChoices appends the outer ranges that agree with what is given, best first.
func (r Request) outerChoices(out []Range) []Range {
	if r.Outer.Values != nil {
		return append(out, r.Outer)
	}
	a, innerCond := r.Inner.Min, max(1, r.Inner.Cond)
	if r.Count == 0 {
		a, innerCond = 0, 1
	}
	conds := []float64{r.Outer.Cond}
	switch {
	case r.Outer.Cond != 0:
	case r.Positives() == 1:
		conds[0] = 1
	default:
		least := innerCond
		if r.Outer.Min != 0 && a != 0 {
			least = min(MaxCond, max(1, float64(a*innerCond)/r.Outer.Min))
		}
		conds = []float64{min(MaxCond, max(DefaultCond, 4*least)), least}
	}
	for _, cond := range conds {
		mins := []float64{1 / cond}
		switch {
		case r.Outer.Min != 0:
			mins[0] = r.Outer.Min
		case a != 0:
			mins = append(mins, a/math.Sqrt(cond/innerCond), a, float64(a*innerCond)/cond)
		}
		for _, least := range mins {
			out = append(out, Range{Min: least, Cond: cond})
		}
	}
	return out
}

// innerChoices appends the inner ranges that agree with what is given, best first.
// With pairs to be had, the best lies inside the outer range: an inner value
// at an end of that range cannot be coupled.
func (r Request) innerChoices(out []Range, fixed []float64, pairs int) []Range {
	given := r.Inner
	if r.Count == 1 && given.Cond == 0 {
		given.Cond = 1
	}
	if given.Values != nil || given.Min != 0 && given.Cond != 0 {
		return append(out, given)
	}
	lo, hi := r.Outer.Ends()
	lows, highs := make([]float64, 0, 8), make([]float64, 0, 8)
	if pairs > 0 {
		// Few enough outer values may lie outside for the partners to take them.
		count := r.Positives()
		under, over := r.Partners-r.Spare, pairs
		if under == 0 {
			lows = append(lows, lo/2)
		} else {
			lows = append(lows, max(lo, tidy(r.Dist.between(lo, hi, min(0.2, float64(under)/float64(4*count))))))
		}
		highs = append(highs, r.Dist.between(lo, hi, 1-min(0.2, float64(over)/float64(4*count))))
		if fixed != nil {
			lows = append(lows, fixed[min(count-1, (under+3)/4)])
			highs = append(highs, fixed[max(0, count-1-(over+3)/4)])
		}
	}
	lows, highs = append(lows, lo), append(highs, hi)
	switch {
	case given.Min != 0:
		lows, highs = []float64{given.Min}, append(highs, given.Min)
	case given.Cond != 0:
		centred := lo * math.Sqrt(max(1, hi/lo/given.Cond))
		if pairs > 0 && centred > lo {
			out = append(out, Range{Min: centred, Cond: given.Cond})
		}
		for _, a := range append(lows, hi/given.Cond) {
			out = append(out, Range{Min: a, Cond: given.Cond})
		}
		return out
	}
	for _, a := range lows {
		for i, b := range highs {
			cond := b / a
			if i == 0 && pairs > 0 {
				cond = tidy(cond)
			}
			out = append(out, Range{Min: a, Cond: min(MaxCond, max(1, cond))})
		}
	}
	return out
}

// tidy rounds x > 0 to three digits, so that a default reads well.
func tidy(x float64) float64 {
	shift := 2 - int(math.Floor(portable.Log(x)/math.Ln10))
	if shift < 0 {
		return float64(math.Round(x/math.Pow10(-shift)) * math.Pow10(-shift))
	}
	return math.Round(float64(x*math.Pow10(shift))) / math.Pow10(shift)
}
