package qp

import (
	"fmt"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct"
	"github.com/qpkit/qpkit/internal/construct/spectrum"
)

// Within these magnitudes no product of a few values overflows.
const leastValue, largestValue = 1e-50, 1e50

// rangeFields points to the fields of a Spec that describe one spectrum, which
// has count nonzero values.
type rangeFields struct {
	name      string
	min, cond *float64
	values    *[]float64
	count     int
}

func (f rangeFields) get() spectrum.Range {
	if *f.values == nil {
		return spectrum.Range{Min: *f.min, Cond: *f.cond}
	}
	positive := slices.DeleteFunc(slices.Clone(*f.values), func(v float64) bool { return v <= 0 })
	slices.Sort(positive)
	return spectrum.Range{Values: positive}
}

func (f rangeFields) set(to spectrum.Range) {
	if *f.values == nil {
		*f.min, *f.cond = to.Min, to.Cond
	}
}

func (r *resolver) dist(key string, d *Dist) spectrum.Dist {
	return spectrum.Dist(choice(r, key, d, LogUniform, Uniform, Equal, Geometric, OneLarge, OneSmall))
}

// values reports whether a usable spectrum is given value by value. No value
// may have a sign below leastSign.
func (r *resolver) values(key string, v *[]float64, count int, why string, leastSign int) bool {
	values := *v
	*v = nil
	if len(values) == 0 {
		return false
	}
	if len(values) != count {
		r.fault(key, fmt.Sprint(len(values), " values"), "%d (%s)", count, why)
		return false
	}
	lo, hi := math.Inf(1), 0.0
	for i, x := range values {
		size := math.Abs(x)
		if x == 0 && leastSign <= 0 {
			values[i] = 0 // not −0
			continue
		}
		if !(size >= leastValue && size <= largestValue) || x < 0 && leastSign >= 0 {
			want := [...]string{"0, or a magnitude of", "0, or", "a value of"}[leastSign+1]
			r.fault(fmt.Sprintf("%s[%d]", key, i), x, "%s %g to %g", want, leastValue, largestValue)
			return false
		}
		lo, hi = min(lo, size), max(hi, size)
	}
	if hi > lo*spectrum.MaxCond {
		r.fault(key, fmt.Sprintf("%g to %g", lo, hi), "nonzero values within a ratio of %g", float64(spectrum.MaxCond))
		return false
	}
	*v = values
	return true
}

// checkRange checks one spectrum by itself.
func (r *resolver) checkRange(f rangeFields) {
	r.number(f.name+".cond", f.cond, 1, spectrum.MaxCond)
	// A default may lie a condition number away from a given value.
	r.number(f.name+".min", f.min, leastValue/spectrum.MaxCond, largestValue*spectrum.MaxCond)
	given := *f.min != 0 || *f.cond != 0
	switch {
	case f.count == 0:
		r.ignore(f.name+".min and "+f.name+".cond", given, "that spectrum has no nonzero value")
		*f.min, *f.cond = 0, 0
	case given && *f.values != nil:
		r.fault(f.name+".values", "given", "either these or %s.min and %s.cond", f.name, f.name)
		*f.min, *f.cond = 0, 0
	case f.count == 1 && *f.cond > 1:
		r.fault(f.name+".cond", *f.cond, "1 (that spectrum has one nonzero value)")
		*f.cond = 1
	}
}

// nest completes two spectra so that the inner one fits in the outer.
func (r *resolver) nest(side *construct.Side, outer, inner rangeFields) {
	if side.Positives() == 0 || side.Spare < 0 || side.Spare > side.Partners {
		return
	}
	side.Outer, side.Inner = outer.get(), inner.get()
	if side.Count == 0 {
		side.Inner = spectrum.Range{}
	}
	if side.Outer.Values != nil && len(side.Outer.Values) != side.Positives() || side.Inner.Values != nil && len(side.Inner.Values) != side.Count {
		return // the ranks are at fault already
	}
	// A band decides by chance how many blocks there is room for, so what is
	// accepted there must fit with none.
	most := min(side.Count, side.Partners)
	sure, easy := most, side.Pairs
	if r.Construction == Paper || side.Band == 0 {
		most, side.Pairs = 0, 0
	}
	if most == 0 || side.Band != construct.NoBand {
		sure, easy = 0, 0
	}
	complete := func(request spectrum.Request) (spectrum.Request, bool) {
		done, ok := request.Complete(easy, most)
		if sure < most && !(ok && done.Fits(sure)) {
			return request.Complete(easy, sure)
		}
		return done, ok
	}
	done, ok := complete(side.Request)
	if ok {
		side.Request = done
		outer.set(done.Outer)
		inner.set(done.Inner)
		r.number(outer.name+".min", outer.min, leastValue/spectrum.MaxCond, largestValue*spectrum.MaxCond)
		r.number(inner.name+".min", inner.min, leastValue/spectrum.MaxCond, largestValue*spectrum.MaxCond)
		return
	}
	open := side.Request
	open.Outer, open.Inner = done.Outer, spectrum.Range{}
	example, _ := complete(open)
	r.faultNesting(done, example.Inner, outer.name, inner.name, sure)
}

// faultNesting says why the inner spectrum does not fit, and names one that would.
func (r *resolver) faultNesting(asked spectrum.Request, example spectrum.Range, outer, inner string, pairs int) {
	lo, hi := asked.Outer.Ends()
	a, b := asked.Inner.Ends()
	why := "with few values, the inner ones must supply the outer ends"
	switch {
	case asked.Partners == 0:
		why = "here the two spectra are one"
	case b > hi || a < lo:
		why = "by Cauchy's interlacing theorem"
	case pairs == 0 && (asked.Outer.Values != nil || asked.Inner.Values != nil):
		why = "with a band or the paper's construction, every " + inner + " value must be a " + outer + " value"
	case asked.Outer.Values != nil || asked.Inner.Values != nil:
		why = "the two must interlace"
	}
	key, value := inner+".min and "+inner+".cond", fmt.Sprintf("%g and %g (values %g to %g)", asked.Inner.Min, asked.Inner.Cond, a, b)
	if asked.Inner.Values != nil {
		key, value = inner+".values", fmt.Sprintf("%g to %g", a, b)
	}
	r.fault(key, value, "values that fit in the %s range %g to %g, such as min = %v and cond = %v (%s)", outer, lo, hi, example.Min, example.Cond, why)
}
