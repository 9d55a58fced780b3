// Package cubes is the part of testkit that needs package cnc, whose own tests import testkit.
package cubes

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/testkit"
)

// Choices returns random settings for cube-and-conquer, without given cubes.
func Choices(random *rand.Rand) cnc.Cubing {
	return cnc.Cubing{
		Order: testkit.Pick(random, cnc.DepthFirst, cnc.LimitedDiscrepancy), Evaluation: testkit.Lookahead(random).Evaluation,
		Schedule: testkit.Pick(random, cnc.Multijob, cnc.Multijob, cnc.MultijobPlus, cnc.Multiconv),
	}
}
