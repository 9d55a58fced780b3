package cnc

import (
	"errors"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
)

// Cubing holds the user's choices for cube-and-conquer.
type Cubing struct {
	// Never keeps the default mix from sampling cubes, and from turning to them.
	Never      bool
	Order      Order
	Schedule   Schedule
	Evaluation lookahead.Evaluation
	// Given, unless nil, holds cubes to begin with. They need not cover everything.
	Given *cnf.Formula
	// Only makes the solver a shard. It solves the given cubes and nothing else, so it may end without an answer. There
	// must be a cube, no assumption, and no worker but CNC.
	Only bool
	// Refuted are cubes that are known to have no model. The proof has their negations.
	Refuted [][]cnf.Lit
	// SampleOnly takes every cube at random, which gives the best estimate soonest.
	SampleOnly bool
}

// An Order says which cube comes next.
type Order uint8

// The choices of Order.
const (
	// DepthFirst takes the cube next to the last.
	DepthFirst Order = iota
	// LimitedDiscrepancy takes one with the fewest branches against the direction heuristic. Those are the hardest, and
	// the likeliest to have a model.
	LimitedDiscrepancy
)

// ParseOrder reads the name that users give.
func ParseOrder(text string) (Order, error) {
	order, known := map[string]Order{"depth-first": DepthFirst, "discrepancy": LimitedDiscrepancy}[text]
	if !known {
		return order, errors.New("expected depth-first or discrepancy")
	}
	return order, nil
}

// A Schedule says when workers may have the same cube.
type Schedule uint8

// The choices of Schedule.
const (
	// Multijob gives each worker a cube of its own.
	Multijob Schedule = iota
	// MultijobPlus has a worker join another when no cube waits.
	MultijobPlus
	// Multiconv gives all workers the same cube.
	Multiconv
)

// ParseSchedule reads the name that users give.
func ParseSchedule(text string) (Schedule, error) {
	schedule, known := map[string]Schedule{"multijob": Multijob, "multijob+": MultijobPlus, "multiconv": Multiconv}[text]
	if !known {
		return schedule, errors.New("expected multijob, multijob+ or multiconv")
	}
	return schedule, nil
}

// Config describes the cubes of one question.
type Config struct {
	Assumptions []cnf.Lit
	Cubing      Cubing
	// Literals is the size of the input.
	Literals int
	Seed     uint64
	// Saved and Proof may be nil.
	Saved  *checkpoint.State
	Proof  *proof.Output
	Tuning options.Cube
}
