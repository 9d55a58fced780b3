package checkpoint

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/sys/claim"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func take(ctx context.Context, stem string) (Claim, error) { return claim.Take(ctx, stem) }

func begun(t testing.TB, folder Folder, h Header) *Writer {
	t.Helper()
	w, err := folder.Open(t.Context(), h, take)
	must(t, err)
	_, err = w.Begin(nil)
	must(t, err)
	return w
}

// A noClaim keeps nobody away, and has no heartbeat that hours of simulated time would have to sync.
type noClaim struct{}

func (noClaim) Check() error { return nil }
func (noClaim) Close() error { return nil }

func takeNothing(context.Context, string) (Claim, error) { return noClaim{}, nil }

func begunAlone(t testing.TB, h Header) *Writer {
	t.Helper()
	w, err := Folder(t.TempDir()).Open(t.Context(), h, takeNothing)
	must(t, err)
	_, err = w.Begin(nil)
	must(t, err)
	return w
}

func TestWritersThatNoClaimKeptApartDestroyNothing(t *testing.T) {
	first := begunAlone(t, Header{})
	late, err := first.folder.Open(t.Context(), Header{}, takeNothing)
	must(t, err)
	must(t, first.Save(Update{Heuristics: Heuristics{"first": 1}}))
	if _, err := late.Begin(nil); err == nil || late.Close() != nil || reread(t, first.folder).Heuristics["first"] != 1 {
		t.Fatalf("a writer that had read an older journal began with %v", err)
	}

	second, err := first.folder.Open(t.Context(), Header{}, takeNothing)
	must(t, err)
	_, err = second.Begin(nil)
	must(t, errors.Join(err, second.Save(Update{Heuristics: Heuristics{"second": 1}})))
	if err := first.Save(Update{}); !strings.Contains(fmt.Sprint(err), "another process has changed it") {
		t.Errorf("the first writer went on with %v", err)
	}
	must(t, errors.Join(first.Close(), second.Close()))
	if s := reread(t, first.folder); s.Heuristics["second"] != 1 || s.Torn != 0 {
		t.Errorf("the journal has %v, and %d torn bytes", s.Heuristics, s.Torn)
	}
}

func reread(t *testing.T, folder Folder) *State {
	t.Helper()
	s, err := folder.read(t.Context(), Shard{}, readOptions{})
	must(t, err)
	return s
}

func lemmas(glue cnf.Glue, clauses ...[]cnf.Lit) func(func([]cnf.Lit, cnf.Glue) bool) {
	return func(yield func([]cnf.Lit, cnf.Glue) bool) {
		for _, clause := range clauses {
			if !yield(clause, glue) {
				return
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	f, cubes, second := gen.Of([]int{1, 2}), gen.Of([]int{1}, []int{-1}), Shard{2, 3}
	folder, ours := Folder(t.TempDir()), FingerprintOf(f, cubes)
	w := begun(t, folder, Header{Fingerprint: ours, Shard: second})
	before, _ := os.ReadDir(string(folder))
	for want, h := range map[string]Header{
		"another psat is writing":     {Fingerprint: ours, Shard: second},
		"another formula":             {Fingerprint: FingerprintOf(gen.Of([]int{1}, []int{2}), cubes), Shard: Shard{1, 3}},
		"other cubes":                 {Fingerprint: FingerprintOf(f, gen.Of([]int{2}, []int{-2})), Shard: Shard{1, 3}},
		"a run with given cubes":      {Fingerprint: FingerprintOf(f, nil)},
		"one of 3 shards, not of 4":   {Fingerprint: ours, Shard: Shard{2, 4}},
		"was begun without proofs, s": {Fingerprint: ours, Shard: Shard{1, 3}, Proofs: true},
	} {
		if _, err := folder.Open(t.Context(), h, take); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if after, _ := os.ReadDir(string(folder)); len(after) != len(before) || !claim.Held(folder.Stem(second)) {
		t.Errorf("the refusals have left %v, or taken the lock", after)
	}
	must(t, w.Close())
	if claim.Held(folder.Stem(second)) {
		t.Error("the lock outlasts the writer")
	}
	for content, want := range map[string]string{"psat journal, format 4\n": "newer psat", "p cnf 1 1\n1 0\n": "not a journal"} {
		path := folder.path(second, journalSuffix)
		must(t, os.WriteFile(path, []byte(content), 0o666))
		_, err := folder.Open(t.Context(), Header{Fingerprint: ours, Shard: second}, take)
		if after, _ := os.ReadFile(path); !strings.Contains(fmt.Sprint(err), want) || string(after) != content {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSyncsKeepToTheStatedInterval(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := begunAlone(t, Header{})
		ctx, stop := context.WithTimeout(t.Context(), time.Hour)
		defer stop()
		last, round := time.Now(), w.Round()
		must(t, w.SavePeriodically(ctx, func() Update {
			if allowed := min(max(last.Sub(w.began)/20, 50*time.Millisecond), time.Minute); time.Since(last) != allowed || w.Round() == round {
				t.Fatalf("after %v, the next sync took %v, in round %d", last.Sub(w.began), time.Since(last), round)
			}
			last, round = time.Now(), w.Round()
			return Update{}
		}))
		if saved := reread(t, w.folder).Progress.Elapsed; saved < (59 * time.Minute).Seconds() {
			t.Errorf("only %v seconds are saved", saved)
		}
		must(t, w.Close())
	})
}

func TestLemmasAreSavedOnceAndWithinTheAllowance(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const vars = 1 << 22
		w := begunAlone(t, Header{Fingerprint: Fingerprint{Vars: vars}})
		var pairs [][]cnf.Lit
		for v := range cnf.Var(maxLearnt) {
			pairs = append(pairs, []cnf.Lit{v.Pos(), (v + 1).Neg()})
		}
		time.Sleep(4 * time.Second)
		for range 2 {
			must(t, w.AddLemmas(lemmas(0, cnf.Clause(1), cnf.Clause(vars+1), cnf.Clause(2, 3))))
			must(t, w.AddLemmas(lemmas(2, cnf.Clause(3, 2), cnf.Clause(4, 5, 6))))
			must(t, w.AddLemmas(lemmas(3, pairs[:2*allowance]...)))
		}
		must(t, w.Save(Update{}))
		if s := reread(t, w.folder); s.Facts.Len() != 2 || s.learntSize != 2*allowance-1 || !slices.Equal(s.Learnt[0].Lits, cnf.Clause(4, 5, 6)) {
			t.Errorf("%d facts, and %d literals in learnt clauses", s.Facts.Len(), s.learntSize)
		}
		// A clause that is offered again and again outlasts any number of clauses that are offered once.
		time.Sleep(time.Hour)
		for some := range slices.Chunk(pairs[:maxLearnt*3/4], maxLearnt/16) {
			must(t, w.AddLemmas(lemmas(3, append(slices.Clip(some), cnf.Clause(4, 5, 6))...)))
		}
		must(t, w.Save(Update{}))
		if s := reread(t, w.folder); s.learntSize > maxLearnt || s.Facts.Len() != 2 || !slices.ContainsFunc(s.Learnt, func(l Lemma) bool { return len(l.Lits) == 3 }) {
			t.Errorf("%d facts, and %d literals in learnt clauses", s.Facts.Len(), s.learntSize)
		}
		must(t, w.Close())
	})
}

func TestNothingFollowsAFailedWrite(t *testing.T) {
	w := begun(t, Folder(t.TempDir()), Header{})
	good := w.file
	w.file, _ = os.Open(w.state.path)
	failed := w.Save(Update{})
	_, w.file = w.file.Close(), good
	if again := w.Save(Update{}); failed == nil || again == nil || w.Close() != nil || reread(t, w.folder).Runs > 0 {
		t.Errorf("the errors are %v and %v", failed, again)
	}
}

// FuzzRecords seals its input, so that it gets past the checksums. It also reads it as it is, as a tail.
func FuzzRecords(f *testing.F) {
	h := Header{Fingerprint: Fingerprint{Vars: 9}, Shard: Shard{1, 2}, Own: []int{0, 5}}
	root := Node{Children: &[2]Node{{Closed: true, Core: cnf.Clause(1)}, {Same: true}}, Share: 0.5}
	c := checkpoint{Update: Update{Heuristics: Heuristics{"a": 1}, Changes: []Change{{1, root}}}, run: 1, lemmas: []Lemma{{cnf.Clause(1, 2), 1}}}
	for size := range len(c.encode()) + 1 {
		f.Add([]byte(h.encode()), []byte(c.encode()[:size]))
	}
	f.Fuzz(func(t *testing.T, header, record []byte) {
		first, _ := frame(header)
		second, _ := frame(record)
		file := strings.NewReader(format(1+len(header)%2).firstLine() + string(first) + string(record))
		if s, err := (readOptions{}).replay(t.Context(), "", &frameReader{file: file, size: file.Size()}); err == nil && s != nil && s.end+s.Torn != file.Size() {
			t.Errorf("of %d bytes, %d were taken and %d torn", file.Size(), s.end, s.Torn)
		}
		file = strings.NewReader(format(1+len(header)%2).firstLine() + string(first) + string(second))
		s, err := readOptions{}.replay(t.Context(), "", &frameReader{file: file, size: file.Size()})
		if err != nil {
			return
		}
		for core := range s.Cores() {
			if slices.ContainsFunc(core, func(l cnf.Lit) bool { return int(l.Var()) >= s.Vars }) {
				t.Errorf("the core %v is beyond %d variables", core, s.Vars)
			}
		}
		if s.Torn != 0 || len(record) > 0 && len(record) < 40 {
			t.Errorf("a record of %d bytes was taken, and %d torn", len(record), s.Torn)
		}
	})
}

func TestOwns(t *testing.T) {
	folder := t.TempDir()
	must(t, begun(t, Folder(folder), Header{}).Close())
	for name, want := range map[string]bool{"run.journal": true, "run.12.drat": true, "run.drat": false, "shard-1-of-2.1.drat": false, "other.journal": false} {
		if got := Owns(filepath.Join(folder, name), ""); got != want {
			t.Errorf("%s: %v", name, got)
		}
	}
	if !Owns(filepath.Join(folder, "shard-1-of-2.1.drat"), Folder(folder)) {
		t.Error("a name that a journal may yet take is free")
	}
}

// format2 must open in every later release. Never change it.
const format2 = "70736174206a6f75726e616c2c20666f726d617420320a490000007eddc0c80000000000000000000000000000000000000000000000000000000000" +
	"0000000000000000000000000000000000000000000000000000000000000000000000ffffffff0300000000591b4f04400000002014c1e301000000" +
	"0000669d6b44a263e63e0000000000000000000000000000000000000000000000000000000102000200000000000000ffffff070000000000000040" +
	"95f3cc3100000000c74b674800000000"

func TestAModelWithAHugeVariableIsStoredInFewBytes(t *testing.T) {
	var model cnf.Model
	lits := cnf.Clause(2, cnf.MaxVars)
	for _, l := range lits {
		model.Set(l)
	}
	w := begun(t, Folder(t.TempDir()), Header{Fingerprint: Fingerprint{Vars: cnf.MaxVars}})
	must(t, errors.Join(w.Save(Update{Verdict: cnf.Satisfiable, Model: model}), w.Close()))
	path := w.folder.path(Shard{}, journalSuffix)
	written, err := os.ReadFile(path)
	must(t, err)
	released, err := hex.DecodeString(format2)
	must(t, err)
	for _, file := range [][]byte{written, released} {
		must(t, os.WriteFile(path, file, 0o666))
		if got := reread(t, w.folder).Model; len(file) > 1000 || got.Check(new(cnf.Formula), append(cnf.Clause(-1, -3), lits...)) != nil {
			t.Errorf("%d bytes gave the model %v", len(file), got)
		}
	}
}
