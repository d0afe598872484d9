package graphfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// blockSize is how much text is read at a time. The first block is the sample
// from which format and layout are recognised.
const blockSize = 256 << 10

// input is a file's text as UTF-8, taken line by line or as a stream. Lines are
// parts of blocks, so they cost no allocation, and end in LF, CRLF or CR.
type input struct {
	decoder *decoder
	gzipped bool

	buffer []byte
	rest   string // read, but not yet taken
	hasCR  bool   // whether rest may hold a CR
	end    error  // what follows rest: nil if there is more to read

	line    int    // the number of the last line taken
	lineEnd string // and how it ended
}

func (p *parser) open(file File) (*input, error) {
	in := &input{}
	raw := bufio.NewReaderSize(file.Reader, 64<<10)
	start, err := peek(raw)
	if bytes.HasPrefix(start, []byte("\x1f\x8b")) {
		var unzipped *gzip.Reader
		if unzipped, err = gzip.NewReader(raw); err != nil {
			return nil, gzipError(err)
		}
		in.gzipped, raw = true, bufio.NewReader(gzipReader{unzipped})
		start, err = peek(raw)
	}
	if err != nil {
		return nil, err
	}
	if err := refuseContainers(start); err != nil {
		return nil, err
	}
	if in.decoder, err = newDecoder(p.ctx, raw, start, p.opts.Encoding); err != nil {
		return nil, err
	}
	in.fill()
	if in.failed() {
		return nil, &LineError{countLineEnds(in.rest) + 1, in.end}
	}
	in.rest = strings.TrimLeft(in.rest, "\ufeff")
	return in, nil
}

func peek(r *bufio.Reader) ([]byte, error) {
	start, err := r.Peek(1024)
	if err == io.EOF {
		err = nil
	}
	return start, err
}

// gzipReader says that its errors come from unpacking.
type gzipReader struct{ r io.Reader }

func (g gzipReader) Read(p []byte) (int, error) {
	n, err := g.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = gzipError(err)
	}
	return n, err
}

func gzipError(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return errors.New("the gzip data is cut short")
	}
	return fmt.Errorf("unpack gzip data: %w", err)
}

func refuseContainers(start []byte) error {
	for _, kind := range []struct {
		offset        int
		magic, advice string
	}{
		{0, "PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
		{0, "\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
		{4, "1AY&SY", "compressed with bzip2; unpack it first"},
		{0, "\xfd7zXZ", "compressed with xz; unpack it first"},
		{0, "\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"},
		{0, "\x1f\x8b", "gzipped twice; unpack it first"},
		{257, "ustar\x00", "a tar archive; unpack it first"},
		{257, "ustar  \x00", "a tar archive; unpack it first"},
		{0, "version https://git-lfs", "a Git LFS pointer, not the data that it stands for"},
	} {
		if len(start) > kind.offset && bytes.HasPrefix(start[kind.offset:], []byte(kind.magic)) {
			return errors.New("the file is " + kind.advice)
		}
	}
	return nil
}

// textInput reads from text that is already in memory.
func textInput(text string) *input {
	return &input{rest: text, hasCR: strings.Contains(text, "\r"), end: io.EOF}
}

func (in *input) encodingName() string { return in.decoder.name }

func (in *input) failed() bool { return in.end != nil && !errors.Is(in.end, io.EOF) }

// err is the reason, other than the end of the file, why next returned false.
func (in *input) err() error {
	if in.failed() {
		return &LineError{in.line + 1, in.end}
	}
	return nil
}

// fill appends a block to rest. It doubles rest if that is longer, so that a long
// line is copied only a few times.
func (in *input) fill() {
	size := len(in.rest) + min(max(blockSize, len(in.rest)), MaxLineLength/4)
	if cap(in.buffer) < size {
		in.buffer = make([]byte, size, size+blockSize/16)
	}
	n := copy(in.buffer[:size], in.rest)
	read, err := readFull(in.decoder, in.buffer[n:size])
	in.rest, in.end = string(in.buffer[:n+read]), err
	in.hasCR = strings.Contains(in.rest, "\r")
}

// readFull differs from io.ReadFull in passing the reader's error on as it is.
func readFull(r io.Reader, p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var read int
		read, err = r.Read(p[n:])
		n += read
	}
	return n, err
}

// sample returns the whole lines of the first block, and whether they are the
// whole file. It takes nothing.
func (in *input) sample() (sample *input, whole bool) {
	text := in.rest
	if last := strings.LastIndexAny(text, "\r\n"); in.end == nil && last >= 0 {
		text = text[:last+1]
	}
	return textInput(text), in.end != nil
}

// next takes a line.
func (in *input) next() (string, bool) {
	for {
		i := in.indexLineEnd()
		if max(i, 0) > MaxLineLength || i < 0 && len(in.rest) > MaxLineLength {
			in.rest, in.end = "", fmt.Errorf("the line is longer than %d MiB", MaxLineLength>>20)
			return "", false
		}
		// A CR at the end of a block may be half of a CRLF.
		if i >= 0 && (i+1 < len(in.rest) || in.end != nil || in.rest[i] == '\n') {
			after := i + 1
			if in.rest[i] == '\r' && after < len(in.rest) && in.rest[after] == '\n' {
				after++
			}
			return in.take(i, after), true
		}
		if in.end == nil {
			in.fill()
			continue
		}
		if in.rest == "" || in.failed() {
			return "", false
		}
		return in.take(len(in.rest), len(in.rest)), true
	}
}

func (in *input) take(length, after int) string {
	line := in.rest[:length]
	in.lineEnd, in.rest = in.rest[length:after], in.rest[after:]
	in.line++
	return line
}

func (in *input) indexLineEnd() int {
	if !in.hasCR {
		return strings.IndexByte(in.rest, '\n')
	}
	rest := in.rest
	for i := range len(rest) {
		if c := rest[i]; c <= '\r' && (c == '\n' || c == '\r') {
			return i
		}
	}
	return -1
}

// stream returns the text that is not yet taken.
func (in *input) stream() io.Reader {
	if in.end != nil {
		return strings.NewReader(in.rest)
	}
	return io.MultiReader(strings.NewReader(in.rest), in.decoder)
}

// all reads the text that is not yet taken into memory.
func (in *input) all() (string, error) {
	var text strings.Builder
	if _, err := io.Copy(&text, in.stream()); err != nil {
		return "", &LineError{countLineEnds(text.String()) + 1, err}
	}
	return text.String(), nil
}

func countLineEnds(s string) int {
	return strings.Count(s, "\n") + strings.Count(s, "\r") - strings.Count(s, "\r\n")
}
