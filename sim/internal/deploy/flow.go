package deploy

import "math"

const unlimited = math.MaxInt / 2

// flow is a network for Dinic's (1970) maximum flow, which takes O(n²m) at worst. Arc i^1 is the reverse of arc i.
type flow struct {
	out  [][]int32
	head []int32
	room []int
	// level is a node's distance from the source, and next the first of its arcs that may still lead on.
	level, next []int32
}

func newFlow(nodes int) *flow {
	return &flow{out: make([][]int32, nodes), level: make([]int32, nodes), next: make([]int32, nodes)}
}

func (f *flow) add(u, v int32, capacity int) {
	a := int32(len(f.head))
	f.out[u], f.out[v] = append(f.out[u], a), append(f.out[v], a+1)
	f.head, f.room = append(f.head, v, u), append(f.room, capacity, 0)
}

// sourceSide marks the nodes on the source's side of a minimum cut.
func (f *flow) sourceSide(source, target int32) []bool {
	for f.layer(source); f.level[target] > 0; f.layer(source) {
		f.push(source, target, unlimited)
	}
	side := make([]bool, len(f.level))
	for v, level := range f.level {
		side[v] = level > 0
	}
	return side
}

func (f *flow) layer(source int32) {
	clear(f.level)
	clear(f.next)
	f.level[source] = 1
	for queue := []int32{source}; len(queue) > 0; queue = queue[1:] {
		for _, a := range f.out[queue[0]] {
			if v := f.head[a]; f.room[a] > 0 && f.level[v] == 0 {
				f.level[v], queue = f.level[queue[0]]+1, append(queue, v)
			}
		}
	}
}

// push sends up to so much from u along rising levels, and returns how much arrived.
func (f *flow) push(u, target int32, most int) (sent int) {
	if u == target {
		return most
	}
	for ; int(f.next[u]) < len(f.out[u]); f.next[u]++ {
		if a := f.out[u][f.next[u]]; f.room[a] > 0 && f.level[f.head[a]] == f.level[u]+1 {
			more := f.push(f.head[a], target, min(most-sent, f.room[a]))
			f.room[a], f.room[a^1], sent = f.room[a]-more, f.room[a^1]+more, sent+more
			if sent == most {
				break
			}
		}
	}
	return sent
}
