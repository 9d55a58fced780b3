package walk

import "github.com/psat-solver/psat/internal/cnf"

// Suits reports whether local search is the likeliest way to a model. It is poor at chains of implications, so there
// must be hardly any short clauses. And it is needed only where there are too many variables for search, which has
// nothing to propagate there.
func Suits(f *cnf.Formula) bool {
	const fewestVars, perShortClause = 500, 200
	if f.UsedVars() < fewestVars {
		return false
	}
	allowed := f.Len() / perShortClause
	for clause := range f.Clauses() {
		if len(clause) <= 2 {
			allowed--
			if allowed < 0 {
				return false
			}
		}
	}
	return true
}
