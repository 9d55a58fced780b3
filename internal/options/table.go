package options

import "github.com/psat-solver/psat/internal/effort"

// This file is the table. A field's tag gives its default, its range and its meaning, and its name gives the option's:
// Search.ScoreDecay is search.score-decay. A technique's group has the name that --with and --without take.
//
// In the meanings, n counts how often something has run, L(n) is log10(n+9), and N is the number of workers.

// Values holds every option. Tests shrink them, beyond their ranges too, so that small formulas reach every path.
type Values struct {
	Search      Search      `group:"search"`
	Workers     Workers     `group:"workers"`
	Side        Side        `group:"side"`
	Delay       Delay       `group:"delay"`
	Share       Share       `group:"share"`
	Walk        Walk        `group:"walk"`
	Cube        Cube        `group:"cube"`
	Lookahead   Lookahead   `group:"lookahead"`
	Inprocess   Inprocess   `group:"inprocess"`
	Epoch       Epoch       `group:"epoch"`
	Parts       Parts       `group:"parts"`
	BVA         BVA         `group:"factor"`
	Sweep       Sweep       `group:"sweep"`
	SimSweep    SimSweep    `group:"sample"`
	XOR         XOR         `group:"parity"`
	Cardinality Cardinality `group:"count"`
	Symmetry    Symmetry    `group:"symmetry"`
	Simulate    Simulate    `group:"exhaust"`
	Lucky       Lucky       `group:"lucky"`
	Seek        Seek        `group:"ddfw"`
	Gauss       Gauss       `group:"gauss"`
	Encode      Encode      `group:"encode"`
	Optimize    Optimize    `group:"optimize"`
	Cores       Cores       `group:"core"`
	Branch      Branch      `group:"branch"`
	Weighting   Weighting   `group:"weighting"`
	BMC         BMC         `group:"bmc"`
	// Efforts has one for each row of the table of passes, which gives their names and defaults.
	Efforts [32]Effort
}

// Effort is the budget of one run of a pass.
type Effort struct {
	Effort    float64      `option:"0 0..100 budget of the pass, as a share of the ticks that search has spent since the last such round"`
	PerClause effort.Ticks `option:"0 0..1e5 ticks added to the budget of the pass for each irredundant clause"`
}

// BMC tunes bounded model checking.
type BMC struct {
	Width int `option:"6 2..6 most inputs of the look-up tables into which gates are merged"`
}

// Side tunes side solves.
type Side struct {
	Turn          effort.Ticks `option:"1e7 1..1e12 ticks of the main portfolio's first turn beside a side solve"`
	Wait          effort.Ticks `option:"300 0..1e6 ticks for each literal that a call spends before a side solve that is not eager"`
	EagerLiterals int          `option:"1e6 0..1e9 most literals of a formula whose first hard call gets a side solve at once"`
	EagerShare    float64      `option:"16 0.01..1000 length of an eager side solve's turns, in turns of the main portfolio"`
	ModelShare    float64      `option:"0.25 0.01..1000 the same for a side solve that can only look for a model"`
}

// Search tunes the CDCL engine.
type Search struct {
	KernelTicks      effort.Ticks `option:"32768 1..1e6 ticks in one call of the propagation kernel, which cannot be preempted"`
	ScoreDecay       float64      `option:"0.95 0.5..0.999 factor by which EVSIDS scores age at each conflict"`
	MinimizeDepth    int          `option:"1000 1..1e5 recursion depth of learnt clause minimisation"`
	ReasonBumpRate   float64      `option:"10 0..1e6 decisions per conflict below which the literals of reasons are bumped too"`
	PartialThreshold uint32       `option:"10 1..1e9 longest backjump, in levels, that a partial worker takes in full"`
	ModeInterval     effort.Count `option:"1000 1..1e9 focused mode lasts n*L(n)^4 times so many conflicts"`
	RestartUnit      effort.Count `option:"100 1..1e9 conflicts before the first geometric, nested or agility restart"`
	LubyUnit         effort.Count `option:"1024 1..1e9 conflicts for each unit of the Luby sequence"`
	RestartMargin    float64      `option:"1.1 1..10 factor by which recent glue must exceed its long-run average for a restart"`
	ReduceInterval   effort.Count `option:"1000 2..1e9 reductions are sqrt(n) times so many conflicts apart"`
	RephaseInterval  effort.Count `option:"1000 1..1e9 rephasings are n*L(n)^3 times so many conflicts apart"`
}

// Workers tunes the workers' loop, and when they start.
type Workers struct {
	Period         effort.Ticks `option:"32768 100..1e7 ticks in a slice, after which a worker exchanges clauses and looks for cancellation"`
	HeadStart      effort.Ticks `option:"2e5 0..1e12 ticks for which worker 0 searches alone, loading included, before it preprocesses"`
	EasyConflicts  effort.Count `option:"100 1..1e9 conflicts for which worker 0 searches alone in an incremental call"`
	EarlyLiterals  int          `option:"2e6 0..1e12 literals that the workers after the second may load in all, to search during preprocessing"`
	DecomposeAgain float64      `option:"0.95 0..0.999 share of its variables at which --bcd-again decomposes a formula again"`
}

// Delay is the age, in ticks, that a shared clause must reach before a worker imports it in deterministic mode.
type Delay struct {
	Divisor effort.Ticks `option:"32 1..1e6 with --deterministic, imports lag by the time so far divided by this; multiplied by the square of N/2"`
	Min     effort.Ticks `option:"524288 0..1e9 with --deterministic, fewest ticks by which imports lag; divided by N/2"`
	Max     effort.Ticks `option:"4194304 0..1e9 with --deterministic, most ticks by which imports lag"`
}

// Share tunes clause sharing. A period is a slice of workers.period ticks.
type Share struct {
	RingWords     int   `option:"131072 8..16777216 capacity of a worker's ring, at two literals a word; rounded down to a power of two"`
	Volume        int   `option:"200 1..1e6 literals that one of two workers may export in a period"`
	MaxIntake     int   `option:"1000 1..1e6 literals that all of a worker's peers together may export in a period"`
	SavedPeriods  int   `option:"128 1..1e6 periods for which unused volume may be saved up"`
	MaxGlue       int   `option:"16 1..1000 highest glue of an exported clause"`
	MaxSize       int   `option:"100 1..4000 most literals in an exported clause"`
	FilterSlots   int   `option:"32768 1..16777216 capacity of a duplicate filter; rounded down to a power of two"`
	FilterPeriods int64 `option:"4096 0..1e9 periods for which a duplicate filter remembers a clause"`
	Stale         int64 `option:"256 1..1e9 age, in periods, from which a reader skips a clause"`
}

// Walk tunes local search.
type Walk struct {
	Effort     float64      `option:"0.05 0..100 ticks of walks for rephasing, as a share of those of search"`
	Share      float64      `option:"20 0..1000 ticks of a walk worker's walks, as a multiple of its other work"`
	MixShare   float64      `option:"0.5 0..1000 replaces walk.share for a walk worker that the default mix has chosen"`
	PerLiteral effort.Ticks `option:"2000 0..1e6 ticks for each literal of the input that a walk worker may spend ahead of walk.share"`
	Shortest   effort.Ticks `option:"1048576 1..1e12 ticks of a walk worker's first walk"`
	Longest    effort.Ticks `option:"268435456 1..1e12 ticks of a walk worker's longest walk"`
}

// Cube tunes cube-and-conquer.
type Cube struct {
	Ticks          effort.Ticks `option:"2e5 1..1e12 ticks that a cube should cost"`
	Nodes          float64      `option:"30 0..1e6 a cube should cost at least as much as so many nodes of lookahead"`
	Overrun        float64      `option:"8 1..1e6 multiple of its intended cost from which a cube is split again"`
	DeepestBits    float64      `option:"40 0.5..500 a cube is not split if it is expected to be under 2^-this of all work"`
	Dives          float64      `option:"4 0..1000 random cubes, as a multiple of the square root of all cubes taken"`
	RematchShare   float64      `option:"0.02 0..10 effort of solving cubes again by the other method, to compare the two"`
	Coldness       float64      `option:"1.5 1..100 factor by which the engine is slower on a cube if it has had no others"`
	KeptClauses    int          `option:"200 0..1e9 learnt clauses that outlast a cube"`
	InprocessShare float64      `option:"0.03 0..1000 effort of inprocessing between cubes, as a share of the engine's ticks on them"`
	SharedSize     int          `option:"8 1..1000 most literals in a clause that is exported from under a cube"`
	SampleShare    float64      `option:"0.03 0..10 effort of sampling cubes in the default mix, as a share of search"`
	FirstSample    float64      `option:"10 0.1..1e6 ticks for each literal of the input that sampling saves up before it begins"`
	EarlyTicks     effort.Ticks `option:"3e6 0..1e12 most ticks of early search that count as search for cube.sample-share"`
	Patience       float64      `option:"5 0.01..1e6 the mix turns to cubes if their estimate is within this multiple of the search so far"`
	Eagerness      float64      `option:"15 0.01..1e6 replaces cube.patience where lookahead refutes cubes nearly as fast as the engine"`
}

// Lookahead tunes the lookahead solver.
type Lookahead struct {
	Discount       float64      `option:"4 1..100 factor by which each further literal lowers the weight of a clause"`
	Bias           float64      `option:"0.8 0..1 share of a literal's weight that follows its effect; with 0, only clause lengths matter"`
	Candidates     float64      `option:"1 0..1000 variables to look at, as a multiple of the square root of the free ones"`
	Passes         int          `option:"3 1..100 most looks at one candidate in a node"`
	DoubleDecay    float64      `option:"0.99 0..1 factor by which the threshold of double lookahead falls at each literal below it"`
	LookTicks      effort.Ticks `option:"1e7 0..1e12 ticks after which looking at a node's candidates ends"`
	LookPerLiteral effort.Ticks `option:"10 0..1e6 ticks added to lookahead.look-ticks for each literal of the node's formula"`
	FrameWords     int          `option:"4194304 0..1e9 words of memory from which a node's formula replaces its parent's"`
}

// Inprocess tunes the schedule of passes.
type Inprocess struct {
	Period            effort.Ticks `option:"32768 100..1e7 ticks after which a round exports what it has found and looks for cancellation"`
	ProbeInterval     float64      `option:"100 0.01..1e9 probing rounds are about 25*n*L(n) times so many conflicts apart"`
	EliminateInterval float64      `option:"500 0.01..1e9 elimination rounds are about 25*n*L(n)^2 times so many conflicts apart"`
	PreprocessBase    effort.Ticks `option:"2e7 0..1e12 ticks of which the budgets of preprocessing are shares"`
	MinBase           effort.Ticks `option:"1e7 0..1e12 fewest ticks of which the budgets of a later round are shares"`
	Divisor           float64      `option:"1 1..100 divisor of inprocess.min-base and inprocess.preprocess-base; multiplied by N/2, up to 16"`
	TicksPerClause    effort.Ticks `option:"500 0..1e6 ticks of search for each clause between two passes over all clauses"`
}

// Epoch says when worker 0 publishes its simplified formula for the others.
type Epoch struct {
	Shrinkage      float64      `option:"0.03 0..1 share of the variables whose removal makes a round begin an epoch"`
	TicksPerClause effort.Ticks `option:"500 0..1e6 ticks of search for each clause after which any pass over all clauses begins an epoch"`
}

// Parts says when a round splits the formula between workers, and how much they do in each part.
type Parts struct {
	Max           int     `option:"32 1..256 most parts into which a round splits a formula; never more than N"`
	MinClauses    int     `option:"2e3 1..1e9 fewest clauses for each part"`
	MaxShared     float64 `option:"0.5 0..1 highest share of the variables that may occur in several parts"`
	SharedPerPart float64 `option:"0.04 0..1 lowers parts.max-shared to this times the number of parts"`
	Bounds        int     `option:"3 1..6 most bounds on elimination that a part goes through in a round; never more than log2 of the parts"`
	Divisor       int     `option:"8 1..256 divisor of inprocess.preprocess-base for a part; never more than the parts"`
}

// BVA tunes bounded variable addition.
type BVA struct {
	Saving   int          `option:"4 1..1000 clauses that a new variable must save"`
	Reward   effort.Ticks `option:"300 0..1e6 ticks added to the budget for each clause saved"`
	Patience effort.Ticks `option:"1e6 0..1e12 ticks after which a run ends if it has added no variable"`
}

// Sweep bounds the neighbourhoods of SAT sweeping, which grow after each pass over the variables.
type Sweep struct {
	Depth      int `option:"2 1..100 depth of the first neighbourhoods"`
	Vars       int `option:"256 2..1e6 most variables in the first neighbourhoods"`
	Clauses    int `option:"1024 2..1e7 most clauses in the first neighbourhoods"`
	MaxDepth   int `option:"3 1..100 depth of the largest neighbourhoods"`
	MaxVars    int `option:"8192 2..1e6 most variables in the largest neighbourhoods"`
	MaxClauses int `option:"32768 2..1e7 most clauses in the largest neighbourhoods"`
}

// SimSweep tunes simulation sweeping. MinPairs and MaxUnits describe how two versions of one circuit look.
type SimSweep struct {
	Batches      int          `option:"16 1..1e4 batches of 64 random models that are drawn first"`
	SmallRest    int          `option:"50 0..1e9 clauses that may lie outside the blocked set"`
	MaxRest      float64      `option:"0.002 0..1 share of the clauses that may lie outside the blocked set, if over sample.small-rest; divided by N/2"`
	MinPairs     float64      `option:"0.1 0..1 share of the variables that must seem to equal another"`
	MaxUnits     float64      `option:"0.5 0..1000 most variables that may seem constant, as a multiple of those that seem to equal another"`
	Helpers      int          `option:"15 0..256 most other workers that help; each loads an engine and imports every lemma"`
	PerCandidate effort.Ticks `option:"1e4 0..1e9 ticks of SAT calls for each candidate"`
	Reward       effort.Ticks `option:"15000 0..1e9 ticks added for each clause proved"`
}

// XOR tunes Gaussian elimination.
type XOR struct {
	Reward      effort.Ticks `option:"30 0..1e6 ticks added to the budget for each clause of a recovered XOR constraint"`
	Matrix      effort.Ticks `option:"5e5 0..1e12 ticks for Gaussian elimination, and again for the proofs of what it finds"`
	LargeMatrix effort.Ticks `option:"5e8 0..1e12 ticks for Gaussian elimination if the constraints are most of the formula"`
}

// Cardinality tunes cardinality reasoning.
type Cardinality struct {
	Reward      effort.Ticks `option:"10 0..1e6 ticks added to the budget for each clause that a constraint stands for"`
	MaxReward   effort.Ticks `option:"12 0..1e6 most ticks of count.reward in all, for each clause of the formula"`
	ProofTicks  effort.Ticks `option:"2e8 0..1e12 ticks for the proof of a refutation, at eight for each step"`
	PerEquation effort.Ticks `option:"300 0..1e6 ticks added to the budget of matching for each equation"`
}

// Symmetry tunes symmetry breaking.
type Symmetry struct {
	Screened     int          `option:"4e4 0..1e9 literals above which a formula must first pass a quick test for symmetry"`
	MinShare     float64      `option:"0.5 0..1 share of the variables that must look like some other"`
	MinOrbit     int          `option:"2 2..1e9 literals that must look alike for any symmetry to be broken"`
	PerEdge      effort.Ticks `option:"10 0..1e6 ticks added to the budget for each edge of the formula's graph"`
	Reward       effort.Ticks `option:"50 0..1e6 ticks added for each edge that a symmetry moves"`
	MaxBonus     effort.Ticks `option:"2e8 0..1e12 most ticks of symmetry.per-edge and symmetry.reward in all"`
	CliqueTicks  effort.Ticks `option:"1e6 0..1e12 ticks for the clique search that leads the variable order"`
	ChainLength  int          `option:"4 1..1000 most pairs that a lex-leader constraint compares, for each symmetry found"`
	LongestChain int          `option:"200 1..1000 most pairs that a lex-leader constraint compares"`
	CounterTicks effort.Ticks `option:"2e5 0..1e12 ticks for seeking encoded counters, besides symmetry.reward for each clause of one"`
}

// Simulate tunes exhaustive simulation. With the highest Inputs and Literals, its cost still fits into Ticks.
type Simulate struct {
	Inputs    int          `option:"44 0..44 most inputs of a formula that is simulated"`
	Literals  int          `option:"2097152 0..2097152 most literals of a formula that is simulated"`
	Wait      effort.Ticks `option:"100 0..1e6 ticks of search for each literal before the inputs are sought"`
	Budget    effort.Ticks `option:"12 0..1e6 ticks for each literal that seeking the inputs may take"`
	Bonus     effort.Ticks `option:"3e6 0..1e12 ticks added to exhaust.budget while fewer inputs seem within reach"`
	ProofCost float64      `option:"0.25 0..1e6 ticks that a written proof is taken to cost for every two literals and each assignment of the inputs"`
	Patience  float64      `option:"0.5 0..1000 share of the simulation's cost that search spends first; divided by N"`
}

// Lucky bounds the tries of lucky assignments.
type Lucky struct {
	Least     effort.Ticks `option:"1e5 0..1e12 ticks for the lucky assignments"`
	PerClause effort.Ticks `option:"5 0..1e6 ticks added to lucky.least for each clause"`
}

// Seek tunes local search with clause weights.
type Seek struct {
	Wait       effort.Ticks `option:"40 0..1e6 ticks of other work for each literal before the first weighted walk"`
	Share      float64      `option:"0.5 0.001..0.99 share of its ticks that a worker spends on weighted walks while they are promising"`
	LeastShare float64      `option:"0.02 0.001..0.99 lowest share to which ddfw.share falls"`
	Patience   effort.Ticks `option:"2e8 1..1e15 ticks from which ddfw.share falls with their square root"`
	Vars       int          `option:"800 1..1e9 variables from which ddfw.share falls with their square, and ddfw.wait grows"`
	Close      int          `option:"3 0..1e9 false clauses in the best walk, from which ddfw.share falls with their square"`
	Plateau    float64      `option:"16 1..1e6 the promise of walks fades once they have spent this multiple of what their best result took"`
	Shortest   effort.Ticks `option:"8 0..1e6 ticks of the first walks, for each literal"`
}

// Gauss tunes search with Gauss-Jordan elimination.
type Gauss struct {
	Literals int          `option:"1e6 0..1e9 most literals of a formula that is searched with Gauss-Jordan elimination"`
	Wait     effort.Ticks `option:"100 0..1e6 ticks of other work for each literal before the XOR constraints are sought"`
	Budget   effort.Ticks `option:"30 0..1e6 ticks for each literal that recovering and summing the XOR constraints may take"`
	MinShare float64      `option:"0.2 0..1 share of the short clauses that XOR constraints must stand for"`
	Long     int          `option:"6 1..1e6 variables from which an XOR constraint counts for gauss.overlap"`
	Overlap  float64      `option:"3 0..1e6 long XOR constraints that a variable of one must be in, on average"`
	Words    int          `option:"16384 0..1e9 most words of the matrix, which is read at each decision"`
	Share    float64      `option:"0.8 0.001..0.99 share of its ticks that a worker spends on this search at first"`
	Patience effort.Ticks `option:"1e9 1..1e15 ticks from which gauss.share falls with their square root"`
}

// Encode tunes the clauses that stand for counts and weighted sums.
type Encode struct {
	Clauses int     `option:"5 0..1000 most clauses for each term of a constraint that is encoded without new variables"`
	Pairs   int     `option:"16 3..1e6 most clauses for one output of a totalizer; beyond that, a sorting network takes over"`
	Largest float64 `option:"1e7 0..1e15 clauses, as estimated, from which the default mix leaves out the methods that need an encoding"`
	Nodes   int     `option:"100 0..1e6 most nodes for each term of a decision diagram; beyond that, a sum is added digit by digit"`
}

// Optimize tunes the workers of an optimisation.
type Optimize struct {
	Turn       effort.Ticks `option:"1e6 1..1e12 ticks of the first turn, which two workers take alone"`
	Wait       effort.Ticks `option:"8e6 0..1e12 ticks of a turn without a model, from which the SAT portfolio gets turns too"`
	WalkTicks  effort.Ticks `option:"3e6 0..1e12 ticks for which local search has half of a worker's time at first"`
	WalkReward float64      `option:"4 0..1e6 it keeps that half until it has spent this multiple of what its best model took"`
	WalkShare  float64      `option:"0.1 0..100 ticks that it gets besides, for each tick of the worker's other methods"`
}

// Cores tunes core-guided search.
type Cores struct {
	Conflicts   effort.Count `option:"300 0..1e9 conflicts of one call that shrinks or exhausts a core"`
	Effort      float64      `option:"10 0..1e6 ticks for shrinking a core, as a multiple of those that found it"`
	Ticks       effort.Ticks `option:"1e6 0..1e12 ticks for shrinking a core besides"`
	CliqueTicks effort.Ticks `option:"2e7 0..1e12 ticks for finding soft literals of which at most one can hold"`
}

// Branch tunes branch and bound.
type Branch struct {
	Entries   int64        `option:"4e6 0..1e10 most rows times variables of a problem whose linear relaxation is solved"`
	RootTicks effort.Ticks `option:"5e7 1..1e12 ticks for a lower bound before the first decision"`
	Lead      float64      `option:"2 1..1e6 factor by which the relaxation of clauses must leave a smaller gap than lookahead, to be chosen"`
	NodeTicks effort.Ticks `option:"2e6 1..1e12 ticks for a lower bound after that"`
	Share     float64      `option:"0.2 0.001..1e6 ticks that lower bounds get for each tick of search, if they prune nothing"`
	Reward    float64      `option:"30 0..1e6 further lower bounds that one earns by pruning"`
}

// Weighting tunes local search for an optimum.
type Weighting struct {
	Samples int     `option:"30 1..1000 good variables that a step compares"`
	Cap     float64 `option:"15 1..1e9 multiple of its first weight from which a soft constraint is raised no more"`
	Bumps   int     `option:"50 1..1e9 broken constraints whose weights a local minimum raises"`
	Memory  int     `option:"10 1..1e9 raises for each constraint, after which all raised weights are halved"`
}
