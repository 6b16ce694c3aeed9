package keys

import (
	"math"
	"strings"

	"github.com/agnivade/levenshtein"
)

const densityAdvice = "density is the nonzeros over all entries, while sparsity is the percentage of zeros: " +
	"density = 1 − sparsity/100, so a sparsity of 99.9 is a density of 0.001"

// Advice returns what to append to a message on an unknown name: the nearest
// of the known ones, and how density differs from sparsity if that is the cause.
func Advice(name string, known []string) string {
	name = Normal(name[:min(len(name), 100)])
	table, leaf := split(name)
	var more string
	if strings.HasPrefix(leaf, "spars") {
		leaf = "density"
	}
	if leaf == "density" {
		more = "; " + densityAdvice
	}
	var nearest []string
	least := math.MaxInt
	for _, k := range known {
		d := levenshtein.ComputeDistance(table+leaf, k)
		// A right word in the wrong table, or one spelled out, is a near miss.
		if kTable, kLeaf := split(k); kLeaf == leaf && (table == "" || kTable == "") ||
			kTable == table && len(kLeaf) > 1 && strings.HasPrefix(leaf, kLeaf) {
			d = min(d, 1)
		}
		if d < least {
			nearest, least = nil, d
		}
		if d == least {
			nearest = append(nearest, k)
		}
	}
	if nearest == nil {
		return ""
	}
	if !strings.HasSuffix(nearest[0], "density") {
		more = ""
	}
	return "; the nearest is " + strings.Join(nearest[:min(4, len(nearest))], " or ") + more
}

// split cuts a name after its last dot.
func split(name string) (table, leaf string) {
	at := strings.LastIndex(name, ".") + 1
	return name[:at], name[at:]
}
