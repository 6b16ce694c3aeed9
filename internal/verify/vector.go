package verify

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// normInf returns the largest magnitude. Unlike gonum's, it does not skip NaN.
func normInf(v []float64) float64 {
	most := 0.0
	for _, x := range v {
		if x = math.Abs(x); x > most {
			most = x
		} else if math.IsNaN(x) {
			return x
		}
	}
	return most
}

func norm1(v []float64) (sum float64) {
	for _, x := range v {
		sum += math.Abs(x)
	}
	return sum
}

func norm2(v []float64) float64 { return floats.Norm(v, 2) }

// distance returns ‖u − v‖₂.
func distance(u, v []float64) float64 { return norm2(floats.SubTo(make([]float64, len(u)), u, v)) }

func orOne(x float64) float64 {
	if x == 0 {
		return 1
	}
	return x
}

// normalise divides v by its largest magnitude, whose reciprocal may overflow.
func normalise(v []float64) {
	size := orOne(normInf(v))
	for k := range v {
		v[k] /= size
	}
}

// width is the size of a row: its 1-norm, but no more than that of four of its
// largest entries, so that length alone earns a row no room.
func width(vals []float64) float64 { return cappedNorm(vals, 4) }

// breadth is as generous as a norm-wise rule may be: the 1-norm of any but a long row.
func breadth(vals []float64) float64 { return cappedNorm(vals, 16) }

func cappedNorm(vals []float64, entries float64) float64 {
	sum, most := 0.0, 0.0
	for _, v := range vals {
		if v = math.Abs(v); v > most {
			most = v
		}
		sum += v
	}
	return min(sum, entries*most)
}

// A total is a sum of products that keeps what rounding loses, so that neither
// a million terms nor huge ones that cancel can fake or hide a residual.
type total struct {
	sum, lost float64
	// terms adds up the magnitudes of the terms, and blur those that went into lost.
	terms, blur float64
}

func (t *total) add(u, v float64) {
	product := float64(u * v)
	next := t.sum + product
	back := next - t.sum
	lost, rest := (t.sum-(next-back))+(product-back), math.FMA(u, v, -product)
	t.sum, t.lost = next, t.lost+(lost+rest)
	t.terms, t.blur = t.terms+math.Abs(product), t.blur+math.Abs(lost)+math.Abs(rest)
}

func (t *total) addRow(cols []int32, vals, x []float64) {
	for k, j := range cols {
		t.add(vals[k], x[j])
	}
}

func (t *total) addDot(factor float64, u, v []float64) {
	for i, x := range u {
		t.add(factor*x, v[i])
	}
}

func (t *total) value() float64 { return t.sum + t.lost }

// unsure bounds what even the value may have lost.
func (t *total) unsure() float64 { return 4 * epsilon * t.blur }

// size bounds the magnitude of the true sum.
func (t *total) size() float64 { return math.Abs(t.value()) + t.unsure() }
