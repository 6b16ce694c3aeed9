// Package verify judges answers, and what a problem claims about itself.
//
// It shares no arithmetic with the construction, so that one mistake cannot
// both make a wrong problem and pass it.
//
// # The sizes in a limit
//
// docs/tolerances.md has the rule, α + min(τ·norm, √τ·own) + rounding. The sizes are about these:
//
//	               norm                              own
//	row i          max |Bx|, or ‖Bᵢ‖₁‖x‖∞ + |bᵢ|     |Bᵢx|, |bᵢ| or the row's terms
//	variable j     ‖G‖∞‖x‖∞ + ‖q‖∞                   |(Gx)ⱼ|, |qⱼ| or the variable's terms
//	λᵢ·slackᵢ      |xᵀGx| + |qᵀx|                    the product of those two
//
// In detail:
//
//   - A block is a set of variables that G and the nearly binding rows tie together. Far
//     rows add to no size, and other blocks only to norm. One whose q and sides are all zero has the unit 1.
//   - ‖x‖∞ counts only as far as the data call for, and a long row as its 16 largest entries.
//   - With α > 0, own is at least that of x = 1, unless the whole block is far smaller.
//   - Rounding is 256ε times the terms, or 8ε for an x or multipliers that the data do not
//     call for. It stops growing at 1e8.
//   - One product may hold a solver's whole gap τ·|f|, up to 1% of own; but f counts only as
//     1e4·own, or 100·own a variable.
//   - A gap that could hide an error is a doubt. It is a fault if f* is known, and the
//     error is over 8α + 100τ times the terms of f.
//   - A reported objective may miss f at x by α + τ·(the terms of f) + rounding.
//   - A curvature counts below −min(τ, 1e-6), with G's rows scaled to 1. Past 500 variables
//     only the free ones are searched for it.
//
// # A problem's own claims
//
// The spectrum of ZᵀGZ is allowed a further 32ε times the binding rows' condition number,
// since rounding them turns a computed Z by that much. With no Spec, what the pattern
// settles of the ranks is taken away, and up to 500 variables may be left. Above a condition
// number of 1e7 only the values are checked, since a small one could pass for zero.
package verify
