package construct

import (
	"cmp"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/givens"
	"github.com/qpkit/qpkit/internal/construct/portable"
)

// A term is a row of B with a weight.
type term struct {
	row    int32
	weight float64
}

// row returns a general row or an added one.
func (b *builder) row(i int) ([]int32, []float64) {
	if i < b.general.Rows {
		return b.general.Row(i)
	}
	return b.added.Row(i - b.general.Rows)
}

// heldPerRow is the share of a general row's entries that go to held variables.
func (b *builder) heldPerRow() int {
	if b.held() == 0 || b.generalRows() == 0 {
		return 0
	}
	return int(math.Round(float64(b.B.Nonzeros) / float64(b.generalRows()) * float64(b.held()) / float64(b.N+1)))
}

// enterHeld gives the general rows entries for the variables that bounds hold.
// W cannot, since a bound must stay a single entry. The null space of the
// binding rows is zero in those variables, so it does not change.
func (b *builder) enterHeld() {
	if b.held() > 0 {
		b.w.Held = indices(b.roles, role.held)
	}
	if count, old := b.heldPerRow(), b.general; count > 0 {
		b.general = givens.New(old.Rows, b.N, old.NNZ+count*old.Rows, func(i int, out *givens.Block) {
			rng := portable.NewStream(portable.Mix(b.Seed)+uint64(i), partAdded)
			cols, vals := old.Row(i)
			size, first := norm(vals)/math.Sqrt(float64(max(1, len(vals)))), rng.IntN(b.held())
			for k, j := range cols {
				if !b.roles[j].held() {
					out.Add(j, vals[k])
				}
			}
			for k := range count {
				out.Add(b.w.Held[(first+k)%b.held()], rng.Sign()*rng.Range(0.3, 1)*size)
			}
		})
	}
	b.out.GeneralNonzeros = b.general.NNZ
}

// norm returns the 2-norm of v, or 1 if that is zero.
func norm(v []float64) float64 { return cmp.Or(math.Sqrt(portable.Square(v)), 1) }

// openRay turns round the inactive rows that would block the ray.
func (b *builder) openRay() {
	if !b.Unbounded {
		return
	}
	r := make([]float64, b.N)
	r[slices.Index(b.roles, ray)] = 1
	rotate(b.w.W, r)
	b.w.RowFactor = slices.Repeat([]float64{1}, len(b.kinds))
	for i, k := range b.kinds {
		cols, vals := b.general.Row(i)
		if portable.RowDot(cols, vals, r) < 0 && !k.binding() {
			b.w.RowFactor[i] = -1
			for at := range vals {
				vals[at] = -vals[at]
			}
		}
	}
	b.out.Ray = b.toVariables(r)
}

// An adder appends the rows of the hard families.
type adder struct {
	*builder
	rng *portable.Stream
	// slot holds, for each column, one more than its place in the row being summed.
	slot []int32
}

func (b *builder) addRows() {
	a := adder{builder: b, rng: b.stream(partAdded)}
	b.added.Ptr = []int32{0}
	for _, i := range pick(a.rng, b.kinds, b.Tight, func(k kind) bool { return k == inactive }) {
		b.kinds[i] = tight
	}
	ranged := pick(a.rng, b.kinds, b.Ranges, func(k kind) bool { return k != equality })
	split := pick(a.rng, b.kinds, b.Split, func(k kind) bool { return k == equality })
	a.addBounds()
	// Later rows draw on the independent ones alone.
	base := slices.Clone(b.kinds)
	b.derived = len(base)
	for _, i := range ranged {
		a.add(inactive, term{i, -1})
	}
	for _, i := range split {
		base[i], b.kinds[i], b.out.UniqueMultipliers = splitEquality, active, false
		a.add(active, term{i, -1})
	}
	a.addRedundant(base)
	a.addSinglePoint(base)
	for range b.ZeroRows {
		a.add(weak)
		b.out.UniqueMultipliers = false
	}
	a.addConflict(base)
}

// splitEquality marks, among sources of rows, an equality that is no longer in C.
const splitEquality = tight + 1

// add appends the sum of the terms as a row.
func (a *adder) add(k kind, terms ...term) {
	m, start := &a.added, len(a.added.Data)
	if a.slot == nil {
		a.slot = make([]int32, a.N)
	}
	for _, t := range terms {
		cols, vals := a.row(int(t.row))
		for at, j := range cols {
			if a.slot[j] == 0 {
				m.Index, m.Data = append(m.Index, j), append(m.Data, 0)
				a.slot[j] = int32(len(m.Data))
			}
			m.Data[a.slot[j]-1] += float64(t.weight * vals[at])
		}
	}
	end := start
	for at := start; at < len(m.Data); at++ {
		a.slot[m.Index[at]] = 0
		if m.Data[at] != 0 {
			m.Index[end], m.Data[end] = m.Index[at], m.Data[at]
			end++
		}
	}
	m.Index, m.Data = m.Index[:end], m.Data[:end]
	a.endRow(k)
}

func (a *adder) endRow(k kind) {
	a.added.Ptr, a.kinds = append(a.added.Ptr, int32(len(a.added.Data))), append(a.kinds, k)
}

func (a *adder) addBound(j int32, sign float64, k kind) {
	a.added.Index, a.added.Data = append(a.added.Index, j), append(a.added.Data, sign)
	a.endRow(k)
}

func (a *adder) addBounds() {
	variables := a.bounded
	for _, j := range a.w.Held {
		if a.roles[j].plain() == fixed {
			a.addBound(j, 1, equality)
		} else {
			variables = append(variables, j)
		}
	}
	portable.Shuffle(a.rng, variables)
	for i, j := range variables {
		k, sign := inactive, 1.0
		if a.roles[j].held() {
			k = active
		}
		switch {
		case i >= a.Lower+a.Upper:
			sign = a.rng.Sign()
			a.addBound(j, -sign, inactive)
		case i >= a.Lower:
			sign = -1
		}
		a.addBound(j, sign, k)
	}
}

// sources lists the rows of the first group of kinds that has any.
func sources(base []kind, groups ...[]kind) []int32 {
	for _, group := range groups {
		if rows := indices(base, func(k kind) bool { return slices.Contains(group, k) }); len(rows) > 0 {
			return rows
		}
	}
	return nil
}

// combine draws up to three of the rows, with weights that are negative only
// on equalities. The result follows from its terms, and so cuts nothing off.
func (a *adder) combine(base []kind, rows []int32) []term {
	terms, first := make([]term, min(len(rows), 2+a.rng.IntN(2))), a.rng.IntN(len(rows))
	for i := range terms {
		terms[i] = term{rows[(first+i)%len(rows)], a.rng.Range(0.25, 1)}
		if base[terms[i].row] == equality {
			terms[i].weight *= a.rng.Sign()
		}
	}
	return terms
}

// addRedundant adds duplicates and combinations. One made of weak rows is weak
// itself, and leaves the multipliers unique; any other binding one does not.
func (a *adder) addRedundant(base []kind) {
	repeat := func(count int, as kind, combined bool, groups ...[]kind) {
		if count == 0 {
			return
		}
		rows := sources(base, groups...)
		for range count {
			terms := []term{{rows[a.rng.IntN(len(rows))], 1}}
			if combined {
				terms = a.combine(base, rows)
			}
			k := as
			switch from := base[terms[0].row]; from {
			case inactive, tight:
				k, a.copies = from, append(a.copies, [2]int32{int32(len(a.kinds)), terms[0].row})
			case weak:
				k = weak
			default:
				a.out.UniqueMultipliers = false
			}
			a.add(k, terms...)
		}
	}
	repeat(a.DuplicateEq, equality, false, []kind{equality})
	repeat(a.DependentEq, equality, true, []kind{equality})
	repeat(a.Duplicate, active, false, []kind{active}, []kind{weak}, []kind{inactive, tight})
	repeat(a.Dependent, active, true, []kind{equality, splitEquality, active}, []kind{weak})
}

// addSinglePoint opposes each group of active rows with their negated sum,
// which forces all of them to hold with equality.
func (a *adder) addSinglePoint(base []kind) {
	if !a.SinglePoint {
		return
	}
	for rows := range slices.Chunk(sources(base, []kind{active, weak}), 3) {
		terms := make([]term, len(rows))
		for i, row := range rows {
			terms[i] = term{row, -a.rng.Range(0.25, 1)}
		}
		a.add(active, terms...)
		a.out.UniqueMultipliers = false
	}
}

// addConflict adds the negative of a combination of rows; makeVectors then
// asks more of it than they allow.
func (a *adder) addConflict(base []kind) {
	k := inactive
	switch a.Conflict {
	case NoConflict:
		return
	case ConflictRows:
		a.conflict = a.combine(base, sources(base, []kind{equality, splitEquality, active, weak}, []kind{inactive, tight}))
		if !base[a.conflict[0].row].binding() && base[a.conflict[0].row] != splitEquality {
			// Inactive rows may depend on each other, and a sum could cancel.
			a.conflict = a.conflict[:1]
		}
	case ConflictSides:
		rows := sources(base, []kind{active, weak, inactive, tight})
		a.conflict = []term{{rows[a.rng.IntN(len(rows))], 1}}
	case ConflictZeroEquality:
		k = equality
	case ConflictEqualities:
		k, a.conflict = equality, a.combine(base, sources(base, []kind{equality}))
	}
	negated := slices.Clone(a.conflict)
	for i := range negated {
		negated[i].weight = -negated[i].weight
	}
	a.add(k, negated...)
}
