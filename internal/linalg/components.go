package linalg

// A Block is a group of variables, ascending, with the rows that tie them.
type Block struct{ Vars, Rows []int }

// Blocks splits n variables into the groups that neither these rows nor g tie to each other.
// g may be nil. Variable j is Vars[place[j]] of its block, and an empty row is in none.
func Blocks(n int, g, row RowFunc, rows []int) (blocks []Block, place []int32) {
	// Each variable points to a lesser one of its group, or to itself.
	parent := make([]int32, n)
	for j := range parent {
		parent[j] = int32(j)
	}
	root := func(j int32) int32 {
		for ; parent[j] != j; j = parent[j] {
			parent[j] = parent[parent[j]]
		}
		return j
	}
	tie := func(j int32, cols []int32) {
		for _, k := range cols {
			u, v := root(j), root(k)
			parent[max(u, v)] = min(u, v)
		}
	}
	for j := 0; g != nil && j < n; j++ {
		cols, _ := g(j)
		tie(int32(j), cols)
	}
	for _, i := range rows {
		if cols, _ := row(i); len(cols) > 0 {
			tie(cols[0], cols[1:])
		}
	}
	// From here parent numbers the blocks.
	place = make([]int32, n)
	for j, up := range parent {
		if parent[j] = parent[up]; up == int32(j) {
			parent[j], blocks = int32(len(blocks)), append(blocks, Block{})
		}
		b := &blocks[parent[j]]
		place[j], b.Vars = int32(len(b.Vars)), append(b.Vars, j)
	}
	for _, i := range rows {
		if cols, _ := row(i); len(cols) > 0 {
			b := &blocks[parent[cols[0]]]
			b.Rows = append(b.Rows, i)
		}
	}
	return blocks, place
}
