package draw

import (
	"math"
	"math/bits"
	"slices"

	"github.com/qpkit/qpkit/qp"
)

var exactTriggers = []trigger{orthant, simplex, equalityTwice, unusedVariable, heavyWeight, twinRows, twinRows}

// lengthen gives a hard path its size, and all of its rows.
func (d *draft) lengthen() {
	p := d.path
	if p == nil {
		return
	}
	d.slots = make([]slot, 0, p.idle+p.active+p.eq)
	for kind, count := range [...]int{idleSlot: p.idle, activeSlot: p.active, equalitySlot: p.eq} {
		for k := range count {
			// The greater details repeat other rows, where they may.
			r := p.random(kind, k)
			detail := r.IntN([4]int{6, 6, 6, 16}[r.IntN(4)])
			d.slots = append(d.slots, slot{kind: uint8(kind), detail: uint8(detail), pull: uint8(r.IntN(p.pull))})
		}
	}
	p.random(0, 0).Shuffle(len(d.slots), func(i, j int) { d.slots[i], d.slots[j] = d.slots[j], d.slots[i] })
	d.vars = d.vars[:min(len(d.vars), p.n)]
	for j := range p.n {
		r := p.random(-1, j)
		draw := func() uint8 { return uint8(r.IntN(8)) }
		v := variable{x: draw(), diagonal: draw(), unit: draw(), l: [factors]uint8{draw(), draw(), draw()}}
		if j == len(d.vars) {
			d.vars = append(d.vars, v)
		}
		own := &d.vars[j]
		own.pull, own.bound = uint8(r.IntN(p.pull)), [4]uint8{1, 2, 3, 11}[r.IntN(4)]
		if j < p.held {
			own.bound |= onBound
		}
		own.column = make([]uint8, len(d.slots))
		for i := range own.column {
			own.column[i] = draw()
		}
	}
}

// ease lowers the largest multipliers, and reports whether it could.
func (d *draft) ease() (eased bool) {
	lower := func(pull *uint8) {
		eased = eased || *pull > 0
		*pull /= 2
	}
	for i := range d.slots {
		lower(&d.slots[i].pull)
	}
	for j := range d.vars {
		lower(&d.vars[j].pull)
	}
	return eased
}

// arm gives the trigger the rows that it needs, in the first slots. mostRows is 0 if there is no limit.
func (d *draft) arm(mostRows int) {
	first := slot{kind: equalitySlot, detail: uint8(d.variant % 6)}
	switch {
	case d.trigger == simplex && d.variant%2 == 0:
		d.slots = nil
	case d.trigger == simplex && len(d.slots) == mostRows:
		d.slots = d.slots[:mostRows-1]
	case len(d.slots) < 2:
	case d.trigger == equalityTwice:
		d.slots[0], d.slots[1] = first, slot{kind: equalitySlot, detail: copyDetail}
	case d.trigger == twinRows:
		d.slots[0], d.slots[1] = first, slot{kind: equalitySlot, detail: uint8(d.variant), twin: true}
		for k := d.variant % 3; k < 2 && d.kinds.inequalities(); k++ {
			d.slots[k].kind = activeSlot
		}
	}
}

func (d *draft) nonnegative() bool { return d.trigger == orthant || d.trigger == simplex }

// unused returns the variable that appears nowhere, or −1.
func (e *exact) unused() int {
	if e.trigger != unusedVariable || e.n == 1 {
		return -1
	}
	return 1 + e.variant%(e.n-1)
}

// enterOrthant moves x* there. Its zeros bind before any other row does.
func (e *exact) enterOrthant() {
	sum := 0.0
	for j, v := range e.vars {
		if e.x[j] = math.Abs(e.x[j]); v.diagonal%4 == 3 {
			e.x[j] = 0
		}
		sum += e.x[j]
	}
	if e.trigger == simplex {
		// A sum that is a power of two can be made 1 exactly.
		whole := float64(int(1) << bits.Len(uint(max(1, sum)-1)))
		e.x[max(0, slices.IndexFunc(e.x, func(x float64) bool { return x > 0 }))] += whole - sum
		for j := range e.x {
			e.x[j] /= whole
		}
		ones := slices.Repeat([]float64{1}, e.n)
		e.binding.Add(ones)
		e.rows = append(e.rows, row{a: ones, y: small[1+e.variant%4], equality: true, general: true})
	}
	for j, x := range e.x {
		if x == 0 {
			e.binding.Add(e.axis(j, 1))
		}
	}
}

// addOrthant adds the bounds that enterOrthant has made room for.
func (e *exact) addOrthant() {
	for j, v := range e.vars {
		r := row{slack: e.x[j]}
		if r.slack == 0 {
			r = e.inequality(true, v.l[0], v.pull)
		}
		r.a = e.axis(j, 1)
		e.rows = append(e.rows, r)
	}
	e.traits |= qp.TraitBounds
}

// tilt makes a the last binding row with one entry changed by 2⁻⁸ to 2⁻²⁰, if there is such a row.
func (e *exact) tilt(a []float64, detail uint8) {
	for _, from := range slices.Backward(e.rows) {
		if from.slack == 0 {
			copy(a, from.a)
			a[int(detail)%e.n] += math.Ldexp(1, -8-4*int(detail/4))
			return
		}
	}
}
