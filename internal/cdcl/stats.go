package cdcl

// Ticks measure effort without a clock, so that runs repeat. One tick stands
// for about one cache line touched by propagation.
type Ticks int64

// Count counts events, most often conflicts.
type Count int64

// Stats are an engine's counters.
type Stats struct {
	Ticks                              Ticks
	Conflicts, Decisions, Propagations Count
	Restarts, Reductions, Rephasings   Count
	ModeSwitches                       Count
	// Squeezes are the reductions that were made to save memory.
	Squeezes Count
	// Guided are the decisions that a Guide narrowed.
	Guided Count
	// ReusedLevels were kept by restarts.
	ReusedLevels Count
	// Reheaped are the variables that backtracking gave back to EVSIDS, which Ticks leave out.
	Reheaped Count
	// Minimized and Shrunken are literals removed from learnt clauses.
	Minimized, Shrunken Count
	// Subsumed are learnt clauses that the next few made redundant.
	Subsumed Count
	// Fixed are the present variables with a value at level 0.
	Fixed Count
	// Learnt is the number of long redundant clauses now held.
	Learnt Count
	// Imported are clauses and units taken in. ImportedUsed are those of three
	// or more literals that conflict analysis has since resolved.
	Imported, ImportedUsed Count
	// ImportTicks are the part of Ticks that took them in and propagated them.
	ImportTicks Ticks
	// Over the conflicts that took a partial backtrack: the levels undone,
	// repairs included, and those that the classic jump would have undone.
	PartialBacktracks, PartialLevelsUndone, PartialLevelsClassic Count
	// The repairs, by kind, after partial backtracks and imports alike.
	UnusualImplications, SpuriousConflicts, WrongLevels, VanishedConflicts Count
}

// AddWork adds the counters of other that measure work done, and not those that
// describe what an engine holds.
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
