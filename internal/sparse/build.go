package sparse

// Empty returns a matrix with no rows yet, and room for so many rows and entries.
func Empty(rows, cols, entries int) Matrix {
	return Matrix{Cols: cols, Ptr: make([]int32, 1, rows+1), Index: make([]int32, 0, entries), Data: make([]float64, 0, entries)}
}

// Put adds an entry to the open row, after those that it has. It leaves out a zero.
func (m *Matrix) Put(col int, v float64) {
	if v != 0 {
		m.Index, m.Data = append(m.Index, int32(col)), append(m.Data, v)
	}
}

// EndRow closes the open row.
func (m *Matrix) EndRow() { m.Rows, m.Ptr = m.Rows+1, append(m.Ptr, int32(len(m.Data))) }

// Append adds a row with these entries, times a factor.
func (m *Matrix) Append(cols []int32, vals []float64, factor float64) {
	m.Index = append(m.Index, cols...)
	for _, v := range vals {
		m.Data = append(m.Data, factor*v)
	}
	m.EndRow()
}

// Select returns these rows without their zeros. Column j becomes place[j] of cols, or is left out if that is negative.
func Select(row func(int) ([]int32, []float64), rows []int, place []int32, cols int) *Matrix {
	entries := 0
	for _, i := range rows {
		from, _ := row(i)
		entries += min(cols, len(from))
	}
	m := Empty(len(rows), cols, entries)
	for _, i := range rows {
		from, vals := row(i)
		for k, j := range from {
			if place[j] >= 0 {
				m.Put(int(place[j]), vals[k])
			}
		}
		m.EndRow()
	}
	return &m
}

// Stack returns the rows of the parts, one under the other.
func Stack(parts ...*Matrix) *Matrix {
	var rows, entries int
	for _, part := range parts {
		rows, entries = rows+part.Rows, entries+len(part.Data)
	}
	m := Empty(rows, parts[0].Cols, entries)
	for _, part := range parts {
		for _, end := range part.Ptr[1:] {
			m.Ptr = append(m.Ptr, int32(len(m.Data))+end)
		}
		m.Rows, m.Index, m.Data = m.Rows+part.Rows, append(m.Index, part.Index...), append(m.Data, part.Data...)
	}
	return &m
}
