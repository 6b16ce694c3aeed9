package linalg

import (
	"container/heap"
	"context"
	"errors"
	"math"
	"slices"
)

// mostFill bounds the entries of a factor, and so the memory.
const mostFill = 5e7

var errTooLarge = errors.New("the factors of its KKT matrix would have more than 5e7 entries")

// leastDegree returns an order in which to eliminate the nodes of a graph, which it uses up. Nodes
// that are tied to a great many others come last, and do not count in the degrees.
func leastDegree(ctx context.Context, neighbours [][]int32) ([]int32, error) {
	size := len(neighbours)
	crowded, done := 16+int(10*math.Sqrt(float64(size))), make([]bool, size)
	var order, last []int32
	for v, own := range neighbours {
		if done[v] = len(own) > crowded; done[v] {
			last = append(last, int32(v))
		}
	}
	var due queue
	for v := range neighbours {
		if !done[v] {
			neighbours[v] = slices.DeleteFunc(neighbours[v], func(u int32) bool { return done[u] })
			due = append(due, key(len(neighbours[v]), int32(v)))
		}
	}
	heap.Init(&due)
	marks, mark, fill := make([]int, size), 0, 0
	for len(order)+len(last) < size {
		top := heap.Pop(&due).(uint64)
		v := int32(uint32(top))
		own := neighbours[v]
		if done[v] || top != key(len(own), v) {
			continue
		}
		done[v], order, neighbours[v] = true, append(order, v), nil
		if len(order)+len(last)+len(own) == size {
			order = append(order, own...) // the rest are all tied to each other
			break
		}
		if fill += len(own); fill > mostFill {
			return nil, errTooLarge
		} else if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, u := range own {
			mark++
			joined := slices.DeleteFunc(neighbours[u], func(w int32) bool { marks[w] = mark; return w == v })
			for _, w := range own {
				if w != u && marks[w] != mark {
					joined = append(joined, w)
				}
			}
			neighbours[u] = joined
			heap.Push(&due, key(len(joined), u))
		}
	}
	return append(order, last...), nil
}

func key(degree int, v int32) uint64 { return uint64(degree)<<32 | uint64(v) }

// A queue is a heap with the least on top.
type queue []uint64

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, k int) bool { return q[i] < q[k] }
func (q queue) Swap(i, k int)      { q[i], q[k] = q[k], q[i] }
func (q *queue) Push(v any)        { *q = append(*q, v.(uint64)) }

func (q *queue) Pop() any {
	v := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return v
}
