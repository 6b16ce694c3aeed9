package exact_test

import (
	"math/big"
	"slices"

	"github.com/qpkit/qpkit/internal/exact"
)

func rational(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// optimum tries every face of a small problem with a definite G. It returns nil if no point meets the rows.
func optimum(p exact.Problem) (x, y exact.Vector) {
	for subset := range 1 << p.B.Rows {
		var rows []int
		for i := range p.B.Rows {
			if subset>>i&1 == 1 {
				rows = append(rows, i)
			}
		}
		if len(rows) > len(p.Q) {
			continue
		}
		if x, y = onFace(p, rows); x != nil && p.KKT(x, y) {
			return x, y
		}
	}
	return nil, nil
}

// onFace returns the one x and y that are stationary with just these rows binding, or nil if there are none or many.
func onFace(p exact.Problem, rows []int) (x, y exact.Vector) {
	n, size := len(p.Q), len(p.Q)+len(rows)
	// The system is Gx − Bᵀy = −q and Bx = c, with the right side last.
	system := make([]exact.Vector, size)
	for k := range system {
		system[k] = exact.Of(make([]float64, size+1))
	}
	p.G.Each(func(i, j int, v float64) { system[i][j] = rational(v) })
	for j, q := range p.Q {
		system[j][size] = rational(-q)
	}
	for k, i := range rows {
		for j := range n {
			system[n+k][j], system[j][n+k] = rational(p.B.At(i, j)), rational(-p.B.At(i, j))
		}
		system[n+k][size] = rational(p.C[i])
	}
	for k := range system {
		at := slices.IndexFunc(system[k:], func(row exact.Vector) bool { return row[k].Sign() != 0 })
		if at < 0 {
			return nil, nil
		}
		system[k], system[k+at] = system[k+at], system[k]
		for i, row := range system {
			factor := new(big.Rat).Quo(row[k], system[k][k])
			for j := k; j <= size && i != k && factor.Sign() != 0; j++ {
				row[j].Sub(row[j], new(big.Rat).Mul(factor, system[k][j]))
			}
		}
	}
	y = exact.Of(make([]float64, p.B.Rows))
	for k, row := range system {
		if value := row[size].Quo(row[size], row[k]); k < n {
			x = append(x, value)
		} else {
			y[rows[k-n]] = value
		}
	}
	return x, y
}
