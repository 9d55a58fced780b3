package cdcl

// Glue is the number of decision levels in a learnt clause, less one.
type Glue uint32

// A Tag packs a clause's glue, its use counter and its flags. It stays with the
// clause outside the engine. The zero Tag is an irredundant clause that must stay
// in the proof.
type Tag uint32

const (
	maxGlue   = 1<<12 - 1
	usedShift = 12
	// maxUsed is what a use sets the counter to. Each reduction takes one off.
	maxUsed = 31
)

const (
	redundantFlag Tag = 1 << (17 + iota)
	garbageFlag
	// reasonFlag protects a reason. It is set only during a reduction.
	reasonFlag
	// ownedFlag allows the clause's deletion in the proof: this engine logged
	// it, and no other can know it.
	ownedFlag
	// unusedImportFlag marks an import until analysis first resolves it.
	unusedImportFlag
	// fillerFlag marks a pair of words that a shortened clause left behind.
	fillerFlag
	// triedFlag marks a clause that vivification has had in its present pass.
	triedFlag
)

// A Source tells apart those from whom clauses are imported. A Tag has it in its top byte.
type Source uint8

// Sources is how many there can be.
const Sources = 1 << 8

const sourceShift = 24

func importInfo(glue Glue, from Source) Tag {
	return redundantInfo(glue) | unusedImportFlag | Tag(from)<<sourceShift
}

func (i Tag) source() Source { return Source(i >> sourceShift) }

func redundantInfo(glue Glue) Tag {
	return redundantFlag.withGlue(glue).withUsed(maxUsed)
}

func (i Tag) has(flags Tag) bool { return i&flags != 0 }
func (i Tag) glue() Glue         { return Glue(i & maxGlue) }
func (i Tag) used() uint32       { return uint32(i >> usedShift & maxUsed) }

func (i Tag) withGlue(glue Glue) Tag {
	return i&^maxGlue | Tag(min(glue, maxGlue))
}

func (i Tag) withUsed(used uint32) Tag {
	return i&^(maxUsed<<usedShift) | Tag(used<<usedShift)
}

// LearntBinary is the Tag of a redundant clause of two literals.
const LearntBinary = redundantFlag

// Learnt returns the Tag of a redundant clause of any size.
func Learnt(size int) Tag {
	if size <= 2 {
		return LearntBinary
	}
	return redundantInfo(Glue(size))
}

// Redundant reports whether the formula's models are the same without the clause.
func (i Tag) Redundant() bool { return i.has(redundantFlag) }

// Promoted returns the Tag that makes the clause irredundant.
func (i Tag) Promoted() Tag { return i & ownedFlag }

// Owned reports whether the clause may be deleted from the proof.
func (i Tag) Owned() bool { return i.has(ownedFlag) }

// WithOwned sets what Owned reports.
func (i Tag) WithOwned(owned bool) Tag { return i.with(ownedFlag, owned) }

func (i Tag) with(flag Tag, on bool) Tag {
	if on {
		return i | flag
	}
	return i &^ flag
}
