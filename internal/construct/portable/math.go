// Package portable is arithmetic and randomness that give the same bits on
// every platform.
//
// The compiler may fuse x*y + z into one rounding, and only an explicit
// conversion forbids it. So here, and in all code that builds a problem, a
// product that feeds a sum is written float64(x*y). math.Exp, math.Log and
// math.Pow differ between processors and are replaced by the functions below.
package portable

import "math"

// ln 2 in two parts; ln2High has so few bits that its multiples are exact.
const (
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

// madd returns a·b + c with two roundings.
func madd(a, b, c float64) float64 { return float64(a*b) + c }

// Exp returns eˣ for |x| < 700, to within 2 ulp.
func Exp(x float64) float64 {
	// eˣ = 2ᵏ·eʳ with |r| ≤ ln2/2; the series is split by parity so that its
	// halves run side by side.
	k := math.Floor(madd(x, math.Log2E, 0.5))
	r := madd(-k, ln2Low, madd(-k, ln2High, x))
	t := float64(r * r)
	even := madd(t, madd(t, madd(t, madd(t, madd(t, 1.0/479001600, 1.0/3628800), 1.0/40320), 1.0/720), 1.0/24), 0.5)
	odd := madd(t, madd(t, madd(t, madd(t, madd(t, 1.0/6227020800, 1.0/39916800), 1.0/362880), 1.0/5040), 1.0/120), 1.0/6)
	return float64((1 + madd(t, madd(r, odd, even), r)) * math.Float64frombits(uint64(int64(k)+1023)<<52))
}

// Log returns ln x for a positive normal x, to within 2 ulp.
func Log(x float64) float64 {
	// x = 2ᵏ·m with m in [√½, √2), and ln m = 2·atanh s with s = (m−1)/(m+1).
	bits := math.Float64bits(x)
	k := int64(bits-math.Float64bits(math.Sqrt2/2)) >> 52
	m := math.Float64frombits(bits - uint64(k)<<52)
	s := (m - 1) / (m + 1)
	t := float64(s * s)
	u := float64(t * t)
	even := madd(u, madd(u, madd(u, madd(u, 2.0/19, 2.0/15), 2.0/11), 2.0/7), 2.0/3)
	odd := madd(u, madd(u, madd(u, madd(u, 2.0/21, 2.0/17), 2.0/13), 2.0/9), 2.0/5)
	series := float64(s * madd(t, madd(t, odd, even), 2))
	return madd(float64(k), ln2High, madd(float64(k), ln2Low, series))
}

// NearestExponent returns the e for which 2ᵉ is nearest to x > 0 in ratio.
func NearestExponent(x float64) int {
	frac, e := math.Frexp(x)
	if frac < math.Sqrt2/2 {
		e--
	}
	return e
}

// Dot returns xᵀy, with the rounding of the sum compensated.
func Dot(x, y []float64) float64 {
	var sum, lost float64
	for i, v := range x {
		term := float64(v * y[i])
		next := sum + term
		back := next - sum
		lost += (sum - (next - back)) + (term - back)
		sum = next
	}
	return sum + lost
}

// PowerOfTwo returns 2ᵉ.
func PowerOfTwo(e int) float64 { return math.Ldexp(1, e) }

// NearestPower returns the power of two that is nearest to x > 0 in ratio.
func NearestPower(x float64) float64 { return PowerOfTwo(NearestExponent(x)) }

// Objective returns ½xᵀGx + qᵀx, given Gx.
func Objective(gx, q, x []float64) float64 { return float64(0.5*Dot(x, gx)) + Dot(x, q) }

// RowDot returns a sparse row times x, by a plain sum.
func RowDot(cols []int32, vals, x []float64) (sum float64) {
	for k, j := range cols {
		sum += float64(vals[k] * x[j])
	}
	return sum
}

// Square returns vᵀv, by a plain sum.
func Square(v []float64) (sum float64) {
	for _, x := range v {
		sum += float64(x * x)
	}
	return sum
}

// Largest returns the largest magnitude in v.
func Largest(v []float64) (size float64) {
	for _, x := range v {
		size = max(size, math.Abs(x))
	}
	return size
}
