package cdcl

import "github.com/psat-solver/psat/internal/effort"

// Stats are an engine's counters.
type Stats struct {
	Ticks                              effort.Ticks
	Conflicts, Decisions, Propagations effort.Count
	Restarts, Reductions, Rephasings   effort.Count
	ModeSwitches                       effort.Count
	// ForcedReductions are the reductions that were made to save memory.
	ForcedReductions effort.Count
	// Guided are the decisions that a Guide narrowed.
	Guided effort.Count
	// ReusedLevels were kept by restarts.
	ReusedLevels effort.Count
	// Reheaped are the variables that backtracking gave back to EVSIDS, which Ticks leave out.
	Reheaped effort.Count
	// Minimized and Shrunken are literals removed from learnt clauses.
	Minimized, Shrunken effort.Count
	// Subsumed are learnt clauses that the next few made redundant.
	Subsumed effort.Count
	// Fixed are the present variables with a value at level 0.
	Fixed effort.Count
	// Learnt is the number of long redundant clauses now held.
	Learnt effort.Count
	// Imported are clauses and units taken in. ImportedUsed are those of three or more literals that conflict analysis
	// has since resolved.
	Imported, ImportedUsed effort.Count
	// ImportTicks are the part of Ticks that took them in and propagated them.
	ImportTicks effort.Ticks
	// Over the conflicts that took a partial backtrack: the levels undone, repairs included, and those that the classic
	// jump would have undone.
	PartialBacktracks, PartialLevelsUndone, PartialLevelsClassic effort.Count
	// The repairs, by kind, after partial backtracks and imports alike.
	UnusualImplications, SpuriousConflicts, WrongLevels, VanishedConflicts effort.Count
}

// AddWork adds the counters of other that measure work done, and not those that describe what an engine holds.
func (s *Stats) AddWork(other Stats) {
	s.Ticks += other.Ticks
	s.Conflicts += other.Conflicts
	s.Decisions += other.Decisions
	s.Propagations += other.Propagations
	s.Restarts += other.Restarts
	s.Guided += other.Guided
	s.Reheaped += other.Reheaped
	s.PartialBacktracks += other.PartialBacktracks
	s.PartialLevelsUndone += other.PartialLevelsUndone
	s.PartialLevelsClassic += other.PartialLevelsClassic
}
