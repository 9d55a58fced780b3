package bcd

import (
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/effort"
)

// siftTicks is about what a pass costs for each literal.
const siftTicks = 7

// sift is a post-processor with linear passes. A pass eliminates the whole formula, and whenever that is stuck it drops
// a clause of the rest. Those that were blocked before their turn join the large set. Passes drop in different orders,
// until two in a row gain under a hundredth of the rest, or the next might pass the limit.
func (z *decomposer) sift(s split, limit effort.Ticks) split {
	limit -= siftTicks * effort.Ticks(len(z.Pool))
	random := rand.New(rand.NewPCG(0, 0))
	for pass, poor := 0, 0; len(s.rest) > 0 && poor < 2 && z.meter.Spent() < limit; pass++ {
		victims := z.clausesOf(s.rest)
		if pass == 0 {
			slices.Reverse(victims)
		} else if pass > 1 {
			random.Shuffle(len(victims), func(i, j int) { victims[i], victims[j] = victims[j], victims[i] })
		}
		z.emptiesQuickly(z.inOrder(s.large, s.rest))
		for _, c := range victims {
			if z.live(c) {
				z.wake()
			}
			if z.live(c) {
				z.remove(c)
			}
		}
		if z.meter.Stopped() {
			break
		}
		// What is still live is part of the old large set, and keeps its order.
		large := slices.Concat(z.order, z.stuck(s.large))
		poor++
		if 100*(len(large)-len(s.large)) >= len(s.rest) {
			poor = 0
		}
		s = z.adopt(s, large)
	}
	return s
}
