package figures

import (
	"fmt"
	"math"

	"github.com/psat-solver/psat/internal/pb"
)

// Bounds spell the range in which an optimum lies. What is unknown is a dash. The zero value is for a problem without an objective.
type Bounds struct{ Lower, Upper, Gap string }

// BoundsOf is given a value that no model beats, and that of the best model if there is one. The gap is their distance,
// as a share of the one that is further from 0.
func BoundsOf(goal pb.Goal, bound, value pb.Weight, hasModel bool) Bounds {
	b := Bounds{Lower: fmt.Sprint(bound), Upper: "-", Gap: "-"}
	if hasModel {
		gap := float64(max(value-bound, bound-value)) / max(1, math.Abs(float64(value)), math.Abs(float64(bound)))
		// Rounding up keeps 0 for a gap that is closed.
		b.Upper, b.Gap = fmt.Sprint(value), fmt.Sprintf("%.2f%%", math.Ceil(1e4*gap)/100)
	}
	if goal == pb.Maximize {
		b.Lower, b.Upper = b.Upper, b.Lower
	}
	return b
}

func (b Bounds) String() string {
	return fmt.Sprintf("lower bound %s, upper bound %s, gap %s", b.Lower, b.Upper, b.Gap)
}
