package checkpoint

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// A reading says how much of a journal is wanted.
type reading struct {
	headerOnly bool
	// survivors, unless nil, is shown each core and lemma.
	survivors *survivors
}

// read returns nil if there is no journal, or not even a whole header.
func (f Folder) read(ctx context.Context, shard Shard, how reading) (*State, error) {
	path := f.path(shard, journalSuffix)
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	// On NFS only an open file is sure to have its present size.
	info, err = file.Stat()
	if err != nil {
		return nil, err
	}
	s, err := how.replay(ctx, path, &frameReader{file: file, size: info.Size()})
	if err == nil && s != nil && s.Shard != shard {
		err = errors.New("its name is not that of its shard")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

func (how reading) replay(ctx context.Context, path string, frames *frameReader) (s *State, err error) {
	if opened, err := frames.open(); !opened {
		return nil, err
	}
	for s == nil || !how.headerOnly {
		start := *frames
		record, err := frames.next()
		if record == nil || ctx.Err() != nil {
			return s, errors.Join(err, context.Cause(ctx))
		}
		d := decoder{rest: record}
		if s == nil {
			s = newState(path, d.header())
			s.format = frames.format
		} else if len(record) > 0 {
			d.vars = s.Vars
			s.apply(&d, how.survivors)
		}
		if !d.require(len(d.rest) == 0) {
			return nil, start.damage("a record makes no sense")
		}
		s.end, s.Torn = frames.at, frames.size-frames.at
	}
	return s, nil
}
