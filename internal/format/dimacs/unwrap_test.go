package dimacs_test

import (
	"bytes"
	"encoding/hex"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
	"go.uber.org/goleak"

	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

// plainBzip2 is the text plain in bzip2, for which Go has no writer.
const plainBzip2 = "425a683931415926535921c2c94b000010d9800010400278000901400020003100d34d" +
	"034c91a7a9e97841e849a13061a7498b442327345dc914e14240870b252c"

func compress(t testing.TB, format, text string) []byte {
	t.Helper()
	var (
		out bytes.Buffer
		w   io.WriteCloser
		err error
	)
	switch format {
	case "gzip":
		w = gzip.NewWriter(&out)
	case "xz":
		w, err = xz.WriterConfig{DictCap: 1 << 12}.NewWriter(&out)
	case "lzma":
		w, err = lzma.WriterConfig{DictCap: 1 << 12}.NewWriter(&out)
	case "zstd":
		w, err = zstd.NewWriter(&out)
	case "bzip2":
		packed, _ := hex.DecodeString(plainBzip2)
		return packed
	}
	if err == nil {
		_, err = io.WriteString(w, text)
	}
	if err != nil || w.Close() != nil {
		t.Fatal(format, err)
	}
	return out.Bytes()
}

var formats = []string{"gzip", "xz", "lzma", "zstd", "bzip2"}

func TestCompressionIsKnownByContent(t *testing.T) {
	cases := map[string][]byte{
		"gzip in xz":     compress(t, "xz", string(compress(t, "gzip", plain))),
		"UTF-16 in gzip": compress(t, "gzip", wide("\ufeff"+plain, false)),
	}
	for _, format := range formats {
		cases[format] = compress(t, format, plain)
	}
	for _, format := range []string{"gzip", "xz", "zstd"} {
		cases[format+" in two parts"] = slices.Concat(compress(t, format, plain[:15]), compress(t, format, plain[15:]))
	}
	for _, format := range []string{"gzip", "xz", "lzma"} {
		cases[format+" padded with zeros"] = slices.Concat(compress(t, format, plain), make([]byte, 10240))
	}
	for name, packed := range cases {
		if got := outcomeOf(bytes.NewReader(packed), dimacs.Options{Strict: true}); !reflect.DeepEqual(got.clauses, plainClauses) {
			t.Errorf("%s: got %+v", name, got)
		}
		if !dimacs.LooksLikeDIMACS(bytes.NewReader(packed)) {
			t.Errorf("%s was not taken for a formula", name)
		}
	}
}

// Without a header, only the decoder can notice that clauses are missing.
func TestCutCompressedInputIsAlwaysRefused(t *testing.T) {
	_, long := largeText(t, 300)
	for _, format := range formats {
		for _, text := range []string{body, string(long[bytes.IndexByte(long, '\n'):])} {
			packed := compress(t, format, text)
			for length := 6; length < len(packed); length++ {
				got := outcomeOf(bytes.NewReader(packed[:length]), dimacs.Options{Relaxed: true})
				if !strings.Contains(got.err, format) {
					t.Fatalf("%s cut to %d of %d bytes: got %+v", format, length, len(packed), got)
				}
			}
		}
	}
}

func TestDamagedCompressedInputIsNeverMisread(t *testing.T) {
	for _, format := range []string{"gzip", "xz", "zstd", "bzip2"} {
		packed := compress(t, format, plain)
		for at := 6; at < len(packed); at++ {
			damaged := slices.Clone(packed)
			damaged[at] ^= 4
			if got := outcomeOf(bytes.NewReader(damaged), dimacs.Options{}); got.err == "" && !reflect.DeepEqual(got.clauses, plainClauses) {
				t.Errorf("%s with byte %d changed: got %+v", format, at, got)
			}
		}
	}
}

func TestEndlessLayersAreRefused(t *testing.T) {
	packed := []byte(plain)
	for range 6 {
		packed = compress(t, "gzip", string(packed))
	}
	if got := outcomeOf(bytes.NewReader(packed), dimacs.Options{}); !strings.Contains(got.err, "layers") {
		t.Errorf("got %+v", got)
	}
}

func TestProofsDoNotLookLikeFormulas(t *testing.T) {
	for _, text := range []string{"", "1 2 0\nd 1 2 0\n0\n", "a\x02\x04\x00"} {
		if dimacs.LooksLikeDIMACS(strings.NewReader(text)) {
			t.Errorf("%q was taken for a formula", text)
		}
	}
}

func TestPipelineKeepsOrderAndEndsItsGoroutine(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	want := gen.Random(testkit.Rand(1), 100_000, 150_000, 3)
	text := testkit.DIMACS(t, want)
	got, _, err := readCNF(bytes.NewReader(compress(t, "gzip", text)), "f", dimacs.Options{})
	if err != nil || testkit.DIMACS(t, got) != text {
		t.Fatalf("%d bytes came back changed, or with the error %v", len(text), err)
	}
	if _, _, err := readCNF(bytes.NewReader(compress(t, "gzip", "oops\n"+text)), "f", dimacs.Options{}); err == nil {
		t.Error("a word was read as a clause")
	}
}

func TestNothingAfterACompressedStreamIsDropped(t *testing.T) {
	for _, format := range formats {
		for _, padding := range []int{0, 4, 10240} {
			packed := slices.Concat(compress(t, format, plain), make([]byte, padding), []byte("-1 0\n"))
			if got := outcomeOf(bytes.NewReader(packed), dimacs.Options{}); !strings.Contains(got.err, format+" data is damaged") {
				t.Errorf("%s with %d zeros: got %+v", format, padding, got)
			}
		}
	}
}

func TestUnusualSettingsAreRead(t *testing.T) {
	for _, config := range []lzma.WriterConfig{
		{Properties: &lzma.Properties{LC: 0, LP: 1, PB: 0}},
		{Size: int64(len(plain))},
		{Size: int64(len(plain)), EOSMarker: true},
	} {
		var packed bytes.Buffer
		config.DictCap = 1 << 12
		w, err := config.NewWriter(&packed)
		if err == nil {
			_, err = io.WriteString(w, plain)
		}
		if err != nil || w.Close() != nil {
			t.Fatal(err)
		}
		if got := outcomeOf(&packed, dimacs.Options{}); !reflect.DeepEqual(got.clauses, plainClauses) {
			t.Errorf("%+v: got %+v", config, got)
		}
	}
}

func TestASourceBoundsWindowsAndText(t *testing.T) {
	// This zstd frame has a window of 1 GiB, as zstd --long=30 writes it, and one raw block.
	const longWindow = "\x28\xb5\x2f\xfd\x00\xa0\x21\x00\x001 0\n"
	blanks := compress(t, "gzip", plain+strings.Repeat(" ", 1<<20))
	for _, c := range []struct {
		packed []byte
		limit  int64
		want   string
	}{
		{[]byte(longWindow), 1 << 30, ""},
		{[]byte(longWindow), 1 << 29, "window size"},
		{blanks, 2 << 20, ""},
		{blanks, 1 << 20, "memory limit"},
		{compress(t, "xz", string(blanks)), 1 << 20, "memory limit"},
	} {
		got := outcomeOf(&stream.Source{Reader: bytes.NewReader(c.packed), MaxUnpacked: c.limit}, dimacs.Options{})
		if (got.err == "") != (c.want == "") || !strings.Contains(got.err, c.want) {
			t.Errorf("within %d bytes: got %q, want %q", c.limit, got.err, c.want)
		}
	}
}
