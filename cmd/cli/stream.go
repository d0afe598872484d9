package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// input returns standard input, which an interrupt stops waiting for.
func (s *session) input() io.Reader { return &interruptible{ctx: s.ctx, source: s.stdin} }

type interruptible struct {
	ctx    context.Context
	source io.Reader
	// buffer is read into, since an abandoned read must not touch the caller's.
	buffer []byte
}

func (r *interruptible) Read(into []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	if len(r.buffer) < len(into) {
		r.buffer = make([]byte, len(into))
	}
	var count int
	done := make(chan error, 1)
	go func() {
		var err error
		count, err = r.source.Read(r.buffer[:len(into)])
		done <- err
	}()
	select {
	case err := <-done:
		return copy(into, r.buffer[:count]), err
	case <-r.ctx.Done():
		return 0, r.ctx.Err()
	}
}

// openInput opens a file, or standard input for "-".
func (s *session) openInput(path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(s.input()), nil
	}
	return os.Open(path)
}

const longestLine = 1 << 20

// eachLine is scanLines on standard input.
func (s *session) eachLine(visit func(number int, line string) error) error {
	if s.String("from") == "-" {
		return usagef("--from and %s cannot both read standard input", s.Command.Name)
	}
	return scanLines(s.input(), visit)
}

// scanLines visits the lines that are not empty.
func scanLines(input io.Reader, visit func(number int, line string) error) error {
	lines := bufio.NewScanner(input)
	lines.Buffer(nil, longestLine)
	number := 1
	for ; lines.Scan(); number++ {
		line := lines.Text()
		if number == 1 {
			line = strings.TrimPrefix(line, "\ufeff")
		}
		// After a failed read the scanner hands over half a line.
		if lines.Err() == nil && strings.TrimSpace(line) != "" {
			if err := visit(number, line); err != nil {
				return err
			}
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than %d bytes", number, longestLine)
	}
	return lines.Err()
}

// writeOutput writes a file whole or not at all, or standard output for "-".
func (s *session) writeOutput(path string, mode os.FileMode, write func(io.Writer) error) (err error) {
	if path == "-" {
		s.bar.clear()
		return write(s.out)
	}
	// A device or a pipe cannot be replaced.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(writeBuffered(file, write), file.Close())
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	partial := fmt.Sprintf("%s.%d.partial", path, os.Getpid())
	file, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return fmt.Errorf("write %s: %w", path, errors.Unwrap(err))
	}
	if err = writeBuffered(file, write); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(partial))
	}
	return nil
}

// checkOutput refuses, before long work, a path that writeOutput could not write.
func checkOutput(path string) error {
	if path == "" {
		return usagef("the name of the file to write is empty")
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("write %s: it is a directory", path)
	} else if err == nil || path == "-" {
		return nil
	}
	probe, err := os.CreateTemp(filepath.Dir(path), ".kith")
	if err != nil {
		return fmt.Errorf("write %s: %w", path, errors.Unwrap(err))
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// The modes of files that anyone may read, and of those only their owner may.
const (
	sharedFile  os.FileMode = 0o666
	privateFile os.FileMode = 0o600
)

func writeBuffered(file io.Writer, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(file, 64<<10)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}
