package eliminate

import "github.com/psat-solver/psat/internal/cnf"

// A cost is the product of a variable's two occurrence counts, up to highestCost.
type cost uint16

const highestCost = 1 << 12

// The bucketQueue gives out the cheapest variable. Costs are small numbers, so it is a stack for each, which also keeps
// neighbours together and so in the cache. A variable that gets cheaper is pushed again, and its old entry goes stale.
type bucketQueue struct {
	stacks [][]cnf.Var
	// queued is the cost of each variable's live entry plus one, or 0.
	queued []cost
	// No stack below cheapest has an entry.
	cheapest cost
}

func newBucketQueue(vars int) bucketQueue {
	return bucketQueue{stacks: make([][]cnf.Var, highestCost+1), queued: make([]cost, vars)}
}

func (a *bucketQueue) push(x cnf.Var, c cost) {
	if a.queued[x] == 0 || c+1 < a.queued[x] {
		a.stacks[c], a.queued[x], a.cheapest = append(a.stacks[c], x), c+1, min(a.cheapest, c)
	}
}

// pop returns a variable and the cost with which it was pushed.
func (a *bucketQueue) pop() (cnf.Var, cost, bool) {
	for ; a.cheapest <= highestCost; a.cheapest++ {
		for stack := &a.stacks[a.cheapest]; len(*stack) > 0; {
			x := (*stack)[len(*stack)-1]
			*stack = (*stack)[:len(*stack)-1]
			if a.queued[x] == a.cheapest+1 {
				a.queued[x] = 0
				return x, a.cheapest, true
			}
		}
	}
	return 0, 0, false
}
