package simsweep

import (
	"testing"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/bcd/models"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
)

func TestModelsSeparateOnlyWhatIsUnproved(t *testing.T) {
	c, meter := newCandidates(bcd.Set{Formula: gen.Of([]int{3, 2, 1})}), effort.Until(t.Context())
	c.refine(models.Batch{0b011, 0b011, 0b011}, meter)
	c.members[1].proved = true
	c.refine(models.Batch{0b011, 0b101, 0b101}, meter)
	if first := c.members[0].lit; c.members[1].leader != first || c.members[2].leader != c.members[2].lit {
		t.Errorf("got %+v", c.members)
	}
}
