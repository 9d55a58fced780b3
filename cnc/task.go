package cnc

import (
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
)

// A Role says when a worker takes cubes.
type Role uint8

// The choices of Role.
const (
	// A Searcher never does, and a Cuber always.
	Searcher Role = iota
	Cuber
	// A Follower does while that is expected to pay. So does the Sampler, which also finds that out.
	Follower
	Sampler
)

// An Action is a kind of Task.
type Action uint8

// The values of Action.
const (
	// Search runs the engine on the whole question.
	Search Action = iota
	// Conquer runs it on the cube.
	Conquer
	// Examine looks ahead under the cube, and Explore searches it by lookahead.
	Examine
	Explore
	// Finish says that every cube is refuted. Cube is then the core.
	Finish
	// Quit says that every cube of a shard is.
	Quit
)

// A Task is a worker's next slice. Its slices last until the next one is given.
type Task struct {
	Action Action
	// Cube begins with the question's assumptions.
	Cube []cnf.Lit
	// Rematch says that the cube is only timed: the other method has had it.
	Rematch bool
	// Forget says that the engine's learnt clauses belong to an earlier cube.
	Forget bool
	// Idle says that the worker searches only for want of a cube.
	Idle bool
	// ReportAfter is for how many ticks it may search without asking again.
	ReportAfter effort.Ticks
	// Lemma, unless empty, is a clause that is in the proof, and worth sharing.
	Lemma []cnf.Lit
}

// An Outcome is how a slice went. All its proof steps must have been committed.
type Outcome struct {
	// The verdict is Unknown if the engine has not finished, and Stuck if lookahead cannot. Satisfied is not for the
	// tree to hear.
	lookahead.Node
	// Core is the part of a Refuted cube whose negation follows by propagation.
	Core []cnf.Lit
	// Ticks went into the task, and Upkeep into all else since the last.
	Ticks, Upkeep effort.Ticks
	// Time is that of both. It steers nothing.
	Time time.Duration
}
