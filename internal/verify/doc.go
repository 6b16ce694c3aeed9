// Package verify judges a solver's answer, and grades a failure.
//
// An answer is wrong if it breaks the norm-wise rule of rule.go, which docs/rule.md states
// in full. It is inexact if it meets that, but evidence.go holds something against it.
// certificate.go has both for a claim that there is no optimum.
//
// The package shares no arithmetic with the construction, so that one mistake cannot
// both make a wrong problem and pass it.
package verify
