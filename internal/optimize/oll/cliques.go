package oll

import (
	"cmp"
	"context"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/pb"
)

// Of some sets of penalties at most one can be false. Cores would show that for two at a time, and build a deep count on
// them. So propagation finds the pairs, and each clique of their graph is paid for at once.

// A graph links the penalties that cannot both be false, by their indices.
type graph struct {
	neighbours [][]int32
	// marked is all false between uses.
	marked []bool
}

func (s *Search) payCliques(ctx context.Context) {
	for s.Solver.NeedsRestore() || s.Solver.Behind(s.formula) {
		if s.stopped(ctx) {
			return
		}
		s.runSlice(ctx, 0)
	}
	g, failed := s.probe()
	for _, l := range failed {
		s.derive(l)
		s.raise(s.split([]cnf.Lit{l}))
	}
	var order []int32
	for v, neighbours := range g.neighbours {
		if len(neighbours) > 0 {
			order = append(order, int32(v))
		}
	}
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.penalties[b].Weight, s.penalties[a].Weight), len(g.neighbours[a])-len(g.neighbours[b]))
	})
	s.meter.Allow(s.tuning.CliqueTicks)
	for _, v := range order {
		for s.penalties[v].Weight > 0 && !s.meter.Exhausted() {
			clique := s.grow(g, v)
			if len(clique) == 1 {
				break
			}
			s.payClique(clique)
		}
	}
}

// probe also returns the penalties that must be true.
func (s *Search) probe() (g graph, failed []cnf.Lit) {
	g = graph{make([][]int32, len(s.penalties)), make([]bool, len(s.penalties))}
	var assumptions []cnf.Lit
	for _, p := range s.penalties {
		if p.Weight > 0 {
			assumptions = append(assumptions, p.Lit.Not())
		}
	}
	s.meter.Allow(s.tuning.CliqueTicks)
	for assumed, implied := range s.Solver.Implications(assumptions, &s.meter) {
		if implied == nil {
			failed = append(failed, assumed.Not())
		}
		v := s.indexOf[assumed.Not()]
		for _, l := range implied {
			if u, found := s.indexOf[l]; found && s.penalties[u].Weight > 0 {
				g.neighbours[v] = append(g.neighbours[v], int32(u))
				g.neighbours[u] = append(g.neighbours[u], int32(v))
			}
		}
		s.meter.Visit(2 * len(implied))
	}
	for v, neighbours := range g.neighbours {
		slices.Sort(neighbours)
		g.neighbours[v] = slices.Compact(neighbours)
	}
	return g, failed
}

// grow returns a clique with a vertex. It always adds the candidate that leaves the most others.
func (s *Search) grow(g graph, first int32) (clique []cnf.Lit) {
	clique = append(clique, s.penalties[first].Lit)
	candidates := slices.DeleteFunc(slices.Clone(g.neighbours[first]), func(v int32) bool { return s.penalties[v].Weight == 0 })
	for len(candidates) > 0 {
		best, whole := candidates[0], false
		if !s.meter.Exhausted() {
			best, whole = s.bestConnected(g, candidates)
		}
		if whole {
			for _, v := range candidates {
				clique = append(clique, s.penalties[v].Lit)
			}
			break
		}
		clique = append(clique, s.penalties[best].Lit)
		candidates = slices.DeleteFunc(candidates, func(v int32) bool {
			_, linked := slices.BinarySearch(g.neighbours[best], v)
			return !linked
		})
	}
	s.meter.Scan(2 * len(g.neighbours[first]))
	return clique
}

// bestConnected also reports whether the candidates are a clique.
func (s *Search) bestConnected(g graph, candidates []int32) (best int32, whole bool) {
	for _, v := range candidates {
		g.marked[v] = true
	}
	most, fewest := -1, len(candidates)
	for _, v := range candidates {
		links := 0
		for _, u := range g.neighbours[v] {
			if g.marked[u] {
				links++
			}
		}
		if links > most {
			best, most = v, links
		}
		fewest = min(fewest, links)
		s.meter.Scan(len(g.neighbours[v]))
	}
	for _, v := range candidates {
		g.marked[v] = false
	}
	return best, fewest == len(candidates)-1
}

// payClique pays for all penalties but one. A new penalty stands for the last.
func (s *Search) payClique(lits []cnf.Lit) {
	s.Stats.Cliques++
	weight := s.split(lits)
	for range lits[1:] {
		s.raise(weight)
	}
	all := s.writer.NewLit()
	s.formula.Add(append(cnf.Negated(lits), all)...)
	s.Solver.Freeze([]cnf.Lit{all})
	s.charge(penalty{Term: pb.Term{Lit: all, Weight: weight}})
}
